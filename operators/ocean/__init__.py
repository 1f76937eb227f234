"""The ocean operators."""

from . import boats, coast, viewport, waves

CLASSES: tuple[type, ...] = (*waves.CLASSES, *coast.CLASSES, *boats.CLASSES, *viewport.CLASSES)
