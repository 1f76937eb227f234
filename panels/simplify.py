"""The simplify panels."""

CLASSES: tuple[type, ...] = ()
