"""The command line: `headland ...` after a pip install, and `blender -c headland ...`."""

import signal
import sys

from ...core.errors import USER_ERRORS, describe


def run(arguments: list[str]) -> int:
    """Run a command and return its exit status."""
    from .children import SERVE
    from .interrupts import interrupting
    from .parser import build_parser
    from .serving import serve

    try:
        if arguments == [SERVE]:
            return serve()
        options = build_parser().parse_args(arguments)
        with interrupting(signal.SIGINT):
            return options.run(options)
    except SystemExit as stop:  # After --help or a usage error.
        return int(stop.code or 0)
    except KeyboardInterrupt:
        print("headland: cancelled", file=sys.stderr)
        return 130
    except USER_ERRORS as error:
        print(f"headland: {describe(error)}", file=sys.stderr)
        return 1
