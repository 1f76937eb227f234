"""Mesh simplification and levels of detail (LOD) on plain arrays.

The methods are those of Luebke's "A Developer's Survey of Polygonal Simplification Algorithms". `qem` and
`cluster` are imported on first use, so that reading the catalogue needs no NumPy.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import cluster, qem

__all__ = ["cluster", "qem"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from . import api

    return getattr(api, name)
