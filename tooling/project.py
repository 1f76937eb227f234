"""The checkout, and running programs in it."""

import subprocess
import tempfile
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
WORK = ROOT / ".venv"  # Everything that is downloaded or compiled.


class SetupError(Exception):
    """A sentence that says what is wrong and what to do."""


def run(*command: object, **options: Any) -> None:
    subprocess.run([str(part) for part in command], check=True, **options)


def run_side_by_side(commands: Mapping[str, Sequence[object]]) -> None:
    """Run titled commands at once. The first prints as it goes, and each other when its turn comes."""
    with ExitStack() as stack:
        running: list[tuple[str, subprocess.Popen[bytes], Any]] = []
        for title, command in commands.items():
            log = stack.enter_context(tempfile.TemporaryFile()) if running else None
            if not running:
                print(title, flush=True)
            process = subprocess.Popen([str(part) for part in command], cwd=ROOT, stdout=log, stderr=log)
            running.append((title, stack.enter_context(process), log))
        for title, process, log in running:
            process.wait()
            if log:
                log.seek(0)
                print(title, log.read().decode(errors="replace"), sep="\n", end="", flush=True)
    for _, process, _ in running:
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, process.args)


def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((ROOT / name).read_text(encoding="utf-8"))


def dependency_group(name: str) -> list[str]:
    return list(read_toml("pyproject.toml")["dependency-groups"][name])
