"""The checkout, and running programs in it."""

import subprocess
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / ".venv"  # Everything that is downloaded or compiled.


class SetupError(Exception):
    """A sentence that says what is wrong and what to do."""


def run(*command: object, **options: Any) -> None:
    subprocess.run([str(part) for part in command], check=True, **options)


def run_each(commands: Mapping[str, Sequence[object]]) -> None:
    """Run titled commands in turn. A failure is raised only after all have run."""
    finished = []
    for title, command in commands.items():
        print(title, flush=True)
        finished.append(subprocess.run([str(part) for part in command], cwd=ROOT))
    for each in finished:
        each.check_returncode()


def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def dependency_group(name: str) -> list[str]:
    return list(read_toml("pyproject.toml")["dependency-groups"][name])
