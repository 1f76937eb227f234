"""The five tools, and what the shared parts need from each."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from . import fog, grass, ocean, simplify, smoke
from .bakes.caches import PendingBake
from .viewport.previews import PreviewType


class Tool(Protocol):
    """A tool's package. Importing it imports neither NumPy nor Numba."""

    @property
    def CLASSES(self) -> Sequence[type]:
        """Its property groups, which attach themselves in `register` and `unregister` class methods."""

    @property
    def PREVIEWS(self) -> Sequence[PreviewType]: ...

    def pending_bakes(self, context: Any, frames: range) -> Iterable[PendingBake]:
        """What is stale, or lacks some of `frames`, in the context's scene."""


TOOLS: tuple[Tool, ...] = (grass, ocean, smoke, fog, simplify)
