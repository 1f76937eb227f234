"""The grass operators."""

CLASSES: tuple[type, ...] = ()
