"""The ocean panels."""

CLASSES: tuple[type, ...] = ()
