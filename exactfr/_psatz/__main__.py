"""`python -m exactfr._psatz SECONDS` is what the installed `csdpcert` runs."""

import os
import sys

from exactfr._psatz.answering import answer, deliver
from exactfr._run.resources import ONE_THREAD

if __name__ == "__main__":
    os.environ.update(ONE_THREAD)
    deliver(answer(sys.stdin.buffer, float(sys.argv[1])), sys.stdout.fileno())
    os._exit(0)
