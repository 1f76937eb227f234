"""The commands of `dev.py`."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from . import application, extension
from .environments import (
    DEFAULT_BLENDER,
    LTS_VERSIONS,
    PYTHON_OF_BLENDER,
    blender_python,
    lint_python,
)
from .pictures import NAMES, render
from .project import ROOT, WORK, SetupError, run, run_each
from .type_coverage import require_real_types

_MOST_TEST_PROCESSES = 4  # Each has a Blender of its own, and starts more.


def demo(options: argparse.Namespace, arguments: list[str]) -> None:
    """Build and render the demo shot into out/demo. Other arguments go to `headland demo`."""
    python = blender_python(options.blender or DEFAULT_BLENDER)
    run(python, "-m", "headland", "demo", "--out", ROOT / "out" / "demo", *arguments)


def test(options: argparse.Namespace, arguments: list[str]) -> None:
    """Run the tests on one Blender, using every core. Other arguments go to pytest."""
    if options.window:
        os.environ[application.SETTING] = application.blender_application()
        arguments = ["-m", "window", "tests/window", *arguments]
    elif not any(each.startswith("-k") or (ROOT / each.partition("::")[0]).exists() for each in arguments):
        # Not for a few chosen tests, as every kernel is then compiled first.
        arguments = [f"--numprocesses={min(_cores(), _MOST_TEST_PROCESSES)}", "--dist=worksteal", *arguments]
    # The tests start Headland a hundred times, and each would compile its source anew.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    versions = LTS_VERSIONS if options.all else [options.blender or DEFAULT_BLENDER]
    pytest = ["-m", "pytest", *arguments]
    run_each({f"Testing on Blender {each}": [blender_python(each, "test"), *pytest] for each in versions})


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def lint(_options: argparse.Namespace, _arguments: list[str]) -> None:
    """Run ruff on all the code, mypy on the source, the layer check, and a count of `Any`."""
    python = lint_python()
    programs = python.parent
    run(programs / "ruff", "check", cwd=ROOT)
    run(programs / "ruff", "format", "--check", cwd=ROOT)
    # Both need the package under its own name, and a clone's folder may be called anything.
    with tempfile.TemporaryDirectory() as parent:
        Path(parent, "headland").symlink_to(ROOT, target_is_directory=True)
        settings = ["--config-file", ROOT / "pyproject.toml", "--cache-dir", WORK / "mypy"]
        run(programs / "mypy", *settings, "-p", "headland", cwd=parent)
        run(python, "-m", "headland.tooling.layers", cwd=parent)
    print(require_real_types())


def build(options: argparse.Namespace, arguments: list[str]) -> None:
    """Make the extension's zips in dist/: for the platforms named, or for all three."""
    if unknown := set(arguments) - set(extension.PLATFORMS):
        raise SetupError(f"'{unknown.pop()}' is not one of {', '.join(extension.PLATFORMS)}.")
    python = blender_python(options.blender or DEFAULT_BLENDER)
    for platform in arguments or extension.PLATFORMS:
        extension.build(python, platform, ROOT / "dist")


def bench(options: argparse.Namespace, arguments: list[str]) -> None:
    """Run a file in benchmarks/, such as `bench grass`, or some of its benchmarks by name."""
    script = ROOT / "benchmarks" / f"{arguments[0] if arguments else ''}.py"
    if not script.exists():
        scripts = sorted(ROOT.glob("benchmarks/*.py"))
        names = [each.stem for each in scripts if '"__main__"' in each.read_text(encoding="utf-8")]
        raise SetupError(f"Name what to benchmark: {', '.join(names)}.")
    run(blender_python(options.blender or DEFAULT_BLENDER, "bench"), script, *arguments[1:])


def pictures(options: argparse.Namespace, arguments: list[str]) -> None:
    """Render the manual's pictures into docs/images: those named, or all."""
    python = blender_python(options.blender or DEFAULT_BLENDER, "bench")
    for name in arguments or NAMES:
        render(python, name)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python dev.py", description="Each command sets up what it needs.")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for command in (demo, test, lint, build, bench, pictures):
        each = commands.add_parser(
            command.__name__, help=command.__doc__, description=command.__doc__, allow_abbrev=False
        )
        version = each.add_mutually_exclusive_group()
        version.add_argument("--blender", choices=PYTHON_OF_BLENDER, help="the Blender version to use")
        each.set_defaults(command=command)
        if command is test:
            version.add_argument("--all", action="store_true", help="on every Blender LTS version in turn")
            each.add_argument("--window", action="store_true", help="run the tests in a real window instead")
    options, arguments = parser.parse_known_args()
    os.environ.setdefault("HEADLAND_KERNEL_CACHE", str(WORK / "kernels"))
    try:
        options.command(options, arguments)
    except SetupError as error:
        print(error, file=sys.stderr)
        return 1
    except subprocess.CalledProcessError as error:
        print(f"Failed with status {error.returncode}: {' '.join(map(str, error.cmd))}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
