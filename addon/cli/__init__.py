"""The command line: `headland ...` after a pip install, and `blender -c headland ...`."""

import sys

from ...core.errors import USER_ERRORS, describe


def run(arguments: list[str]) -> int:
    """Run a command and return its exit status."""
    from .parser import build_parser

    try:
        options = build_parser().parse_args(arguments)
        return options.run(options)
    except SystemExit as stop:  # After --help or a usage error.
        return int(stop.code or 0)
    except KeyboardInterrupt:
        print("headland: cancelled", file=sys.stderr)
        return 130
    except USER_ERRORS as error:
        print(f"headland: {describe(error)}", file=sys.stderr)
        return 1
