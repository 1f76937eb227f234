"""Fills the kernel cache, in a process of its own: `python -P precompile.py CORE_PACKAGE GROUP`."""

import importlib
import json
import sys
import types
from pathlib import Path


def compile_group(core_package: str, group: str) -> None:
    """Compile a group's kernels, then mark it ready with the list of what was compiled."""
    cache, files, decorators = (
        importlib.import_module(f"{core_package}.{name}")
        for name in ("kernels.cache", "storage.files", "kernels.decorators")
    )
    importlib.import_module(f"{core_package}.{cache.warm_up_module(group)}").warm_up()
    with files.written_aside(cache.ready_file(group)) as aside:
        aside.write_text(json.dumps(decorators.signatures(), indent=1), encoding="utf-8")


def _stand_in_for_parents(core_package: str) -> None:
    """Cached kernels hold their module's full name, and `bl_ext.<repository>` exists only in Blender."""
    *parents, _ = core_package.split(".")
    for depth in range(1, len(parents) + 1):
        module = types.ModuleType(".".join(parents[:depth]))
        module.__path__ = [str(Path(__file__).parents[2])]
        sys.modules[module.__name__] = module


if __name__ == "__main__":
    _stand_in_for_parents(sys.argv[1])
    compile_group(*sys.argv[1:])
