"""Which files a command reads, where each goes, and which may not be replaced."""

import dataclasses
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple, Self

from ....core.errors import HeadlandError
from ....core.simplify.options import Options
from ..request import LodChain, Request
from . import LEVEL_SUFFIXES, SUFFIXES


class FileTask(NamedTuple):
    """One file to simplify."""

    source: Path
    destination: Path
    request: Request
    is_out_of_core: bool
    batch: str  # In the name of each staged file, so that the command can remove what is left.

    def as_json(self) -> dict[str, Any]:
        paths = {"source": str(self.source), "destination": str(self.destination)}
        return self._asdict() | paths | {"request": dataclasses.asdict(self.request)}

    @classmethod
    def from_json(cls, source: str, destination: str, request: dict[str, Any], **others: Any) -> Self:
        options, chain = Options(**request["options"]), request["lod_chain"]
        nested: dict[str, Any] = {"options": options, "lod_chain": chain and LodChain(**chain)}
        return cls(Path(source), Path(destination), Request(**request | nested), **others)


def pair_files(
    inputs: list[Path], output: Path, suffix: str | None, has_levels: bool
) -> list[tuple[Path, Path]]:
    """(input, output) for each file. A folder's files keep their places within it."""
    is_single = len(inputs) == 1 and not inputs[0].is_dir()
    if is_single and not output.is_dir() and (output.suffix or not suffix):
        if (
            output.suffix.lower() not in SUFFIXES
            or output.suffix.lower() != f".{suffix or output.suffix[1:].lower()}"
        ):
            endings = f".{suffix}" if suffix else f"one of {', '.join(SUFFIXES)}"
            raise HeadlandError(f"Cannot tell how to write '{output}'; end its name with {endings}.")
        pairs = [(inputs[0], output)]
    elif output.is_file() or (output.suffix.lower() in SUFFIXES and not output.is_dir()):
        raise HeadlandError(f"'{output}' is a file's name, and there are several inputs; give a folder.")
    else:
        found = dict.fromkeys(each for path in inputs for each in _search(path, output))
        pairs = [
            (path, output / (name.with_suffix(f".{suffix}") if suffix else name)) for path, name in found
        ]
    for _, destination in pairs if has_levels else ():
        if destination.suffix.lower() not in (*LEVEL_SUFFIXES, ".blend"):
            raise HeadlandError(f"'{destination}' cannot hold levels; write glTF, FBX or .blend files.")
    return pairs


def _search(path: Path, output: Path) -> Iterator[tuple[Path, Path]]:
    """Each file, and its path from the output folder. Hidden files and earlier results are left out."""
    if not path.is_dir():
        yield path, Path(path.name)
        return
    results = output.resolve() if path.resolve() in output.resolve().parents else None
    names = [
        each.relative_to(path)
        for each in sorted(path.rglob("*"))
        if each.suffix.lower() in SUFFIXES and each.is_file() and results not in each.resolve().parents
    ]
    names = [name for name in names if not any(part.startswith(".") for part in name.parts)]
    if not names:
        raise HeadlandError(f"There are no mesh files in '{path}'; check the folder.")
    yield from ((path / name, name) for name in names)


class Guard:
    """Stops a batch from overwriting its own results, and its inputs too unless that is allowed."""

    def __init__(self, inputs: Iterable[Path], may_overwrite: bool) -> None:
        self._may_overwrite = may_overwrite
        self._inputs: set[object] = set()
        self._results: set[object] = set()
        self.add_inputs(inputs)

    def add_inputs(self, paths: Iterable[Path]) -> None:
        if not self._may_overwrite:
            self._inputs.update(_identity(path) for path in paths)

    def add_results(self, paths: Iterable[Path]) -> None:
        self._results.update(_identity(path) for path in paths)

    def is_free(self, path: Path) -> bool:
        return _identity(path) not in self._inputs and _identity(path) not in self._results

    def require_free(self, path: Path) -> None:
        if _identity(path) in self._inputs:
            raise HeadlandError(f"'{path}' is an input; choose another output, or give --overwrite.")
        if _identity(path) in self._results:
            raise HeadlandError(f"Two inputs would both be written to '{path}'; rename one of them.")


def _identity(path: Path) -> object:
    """A key that is equal for every name of one file, also where names ignore case."""
    try:
        status = path.stat()
    except OSError:
        return path.absolute()
    return (status.st_dev, status.st_ino, status.st_mtime_ns) if status.st_ino else path.resolve()
