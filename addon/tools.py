"""What a tool offers to the shared parts, and loading the tools that `core/tools.py` lists."""

import functools
import importlib
from collections.abc import Sequence
from typing import NamedTuple

from ..core.tools import TOOL_NAMES
from .bakes.pending import FindPending
from .presets.contents import PresetContents
from .scene.wind import Followers
from .viewport.previews import PreviewType


class Tool(NamedTuple):
    """The `TOOL` of a tool's package in `addon`. Making it imports neither NumPy nor Numba."""

    settings: Sequence[type]  # Its property groups, in the order in which they are registered.
    presets: PresetContents
    previews: Sequence[PreviewType] = ()
    pending_bakes: FindPending | None = None
    wind: Followers | None = None


@functools.cache
def all_tools() -> dict[str, Tool]:
    return {name: importlib.import_module(f".{name}", __package__).TOOL for name in TOOL_NAMES}


def baking_tools() -> dict[str, FindPending]:
    return {name: tool.pending_bakes for name, tool in all_tools().items() if tool.pending_bakes}


def import_tools(layer: str) -> None:
    """Import each tool's module in the package of the operators or of the panels."""
    for name in TOOL_NAMES:
        importlib.import_module(f".{name}", layer)
