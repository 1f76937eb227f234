"""The fog operators."""

CLASSES: tuple[type, ...] = ()
