"""The commands. Each `add_command` adds a parser whose default `run(options)` gives the exit status."""

import argparse
from typing import NoReturn

from . import bake, demo, simplify


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """One line, without the usage text that argparse puts before it."""
        self.exit(2, f"{self.prog}: {message}; see '{self.prog} --help'\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="headland", description="Grass, ocean, smoke shadows, fog and mesh simplification.")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    demo.add_command(commands)
    bake.add_command(commands)
    simplify.add_command(commands)
    return parser
