"""The grass panels."""

CLASSES: tuple[type, ...] = ()
