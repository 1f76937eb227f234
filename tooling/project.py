"""The checkout, and running programs in it."""

import subprocess
import tomllib
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / ".venv"  # Everything that is downloaded or compiled.


class SetupError(Exception):
    """A sentence that says what is wrong and what to do."""


def run(*command: object, **options: Any) -> None:
    subprocess.run([str(part) for part in command], check=True, **options)


def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def dependency_group(name: str) -> list[str]:
    return list(read_toml("pyproject.toml")["dependency-groups"][name])
