"""Where compiled kernels are kept, and whether a group of them is ready. Never imports Numba.

A group is what compiles in one go: a tool's package in `core`, "geometry" for those that the tools share,
or a module such as "simplify.methods.voxel" that most people never need. Its `warm_up` calls each of its
kernels once.
"""

import ast
import functools
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..tools import TOOL_NAMES

CORE = Path(__file__).parents[1]
COMMON = "geometry"
ROOT_VARIABLE = "HEADLAND_KERNEL_CACHE"

_installation_root: Path | None = None


def use_root(folder: Path) -> None:
    """Keep kernels in `folder`, unless the environment names another."""
    global _installation_root
    _installation_root = folder


def root() -> Path:
    if chosen := os.environ.get(ROOT_VARIABLE) or _installation_root:
        return Path(chosen)
    user_caches = os.environ.get("LOCALAPPDATA") or os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    return Path(user_caches) / "headland" / "kernels"


def groups() -> list[str]:
    """Those that compile when Headland is first enabled. The others wait until they are asked for."""
    return [COMMON, *sorted(tool for tool in TOOL_NAMES if (CORE / tool / "warm_up.py").exists())]


def warm_up_module(group: str) -> str:
    """The name within `core` of the module that has a group's `warm_up`."""
    return group if "." in group else f"{group}.warm_up"


@functools.cache
def _tool_digest(tool: str) -> str:
    """Of a tool's source, and of all that the tools share."""
    others = {*TOOL_NAMES, "demo"} - {tool}
    return _digest(path for path in CORE.rglob("*.py") if path.relative_to(CORE).parts[0] not in others)


def ready_file(group: str) -> Path:
    """Once a group has compiled, this lists its kernels and their types."""
    return root() / f"{group}-{_tool_digest(group.partition('.')[0])}.json"


def is_ready(group: str) -> bool:
    return ready_file(group).exists()


def folder(source_file: str) -> Path:
    """Where one module's kernels go.

    Numba notices edits to a kernel's own file, but not to the helpers that it inlines. So the folder is
    named after all the source that the module imports.
    """
    path = CORE / Path(source_file).resolve().relative_to(CORE.resolve())
    return root() / f"{path.stem}-{_import_digest(path)}"


@functools.cache
def _import_digest(path: Path) -> str:
    found, waiting = set(), {path}
    while waiting:
        found |= waiting
        waiting = {imported for each in waiting for imported in _imports(each)} - found
    return _digest(found)


@functools.cache
def _imports(path: Path) -> frozenset[Path]:
    """The modules that one imports as it loads. What a function imports is out of every kernel's sight."""

    def candidates(parent: ast.AST) -> Iterator[Path]:
        for node in ast.iter_child_nodes(parent):
            if isinstance(node, ast.ImportFrom) and node.level:
                source = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
                for module in (source, *(source / alias.name for alias in node.names)):
                    yield from (module.with_suffix(".py"), module / "__init__.py")
            elif isinstance(node, ast.If | ast.Try | ast.ExceptHandler | ast.With):
                yield from candidates(node)

    return frozenset(filter(Path.is_file, candidates(ast.parse(path.read_bytes()))))


def _digest(paths: Iterable[Path]) -> str:
    # Numba's files also hold the module's name and place, which differ between installations.
    digest = hashlib.sha256(f"{__name__} {CORE} {sys.version}".encode())
    for path in sorted(paths):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]
