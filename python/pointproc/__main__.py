"""The ``pointproc`` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command line, and gives its exit status."""
    # Python's own handler would wait until the command is done.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["pointproc", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
