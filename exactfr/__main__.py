"""`python -m exactfr` is the command."""

from exactfr._cli.main import main

if __name__ == "__main__":
    main()
