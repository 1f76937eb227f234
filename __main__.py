"""The `headland` command of a pip installation."""

import sys

from . import register, unregister


def main() -> int:
    from .addon import cli

    register()
    try:
        return cli.run(sys.argv[1:])
    finally:
        unregister()


if __name__ == "__main__":
    sys.exit(main())
