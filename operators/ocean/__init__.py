"""The ocean operators."""

from . import coast, waves

CLASSES: tuple[type, ...] = (*waves.CLASSES, *coast.CLASSES)
