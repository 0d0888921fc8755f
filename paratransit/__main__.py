"""The entry point of the `paratransit` script, and of `python -m paratransit`."""

import os
import sys


def main() -> None:
    """Run the command line. Ctrl-C while it loads or exits ends the process with no traceback."""
    status = 130
    try:
        import signal

        # An exception raised inside an import can be swallowed, or turned into another one.
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, lambda *_: os._exit(status))
    except KeyboardInterrupt:
        sys.exit(status)
    from paratransit.cli.main import run

    status = run()
    sys.exit(status)


if __name__ == "__main__":
    main()
