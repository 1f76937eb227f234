"""The ocean operators."""

from . import boats, coast, viewport, waves  # noqa: F401 - defining an operator lists it
