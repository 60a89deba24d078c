"""One module a command, named as it is typed. Each holds a click `command`."""
