"""The `minwise` command, as the wheel installs it and as `python -m minwise`."""

import signal
import sys

from minwise._minwise import _run_command


def main() -> int:
    """Runs the command, and returns its exit status."""
    # Python's handler only notes Ctrl-C for later, so the command would run on. An interrupt that
    # the parent has set to be ignored stays so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _run_command(["minwise", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
