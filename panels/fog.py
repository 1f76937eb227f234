"""The fog panels."""

CLASSES: tuple[type, ...] = ()
