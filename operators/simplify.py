"""The simplify operators."""

CLASSES: tuple[type, ...] = ()
