"""The ocean operators."""

CLASSES: tuple[type, ...] = ()
