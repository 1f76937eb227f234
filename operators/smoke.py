"""The smoke operators."""

CLASSES: tuple[type, ...] = ()
