"""The smoke panels."""

CLASSES: tuple[type, ...] = ()
