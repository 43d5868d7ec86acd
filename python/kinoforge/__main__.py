"""The `kinoforge` command."""

import signal
import sys

from ._native import run_command


def main() -> int:
    """Runs the command with this process's arguments, and returns its exit code."""
    # Python's own handler would hold Ctrl-C back until the command had ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["kinoforge", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
