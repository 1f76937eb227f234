"""The simplify operators."""

from . import analysis, lod, reducing  # noqa: F401 - defining an operator lists it
