"""The simplify operators."""

from . import choosing, levels, measuring, reducing

CLASSES: tuple[type, ...] = (*reducing.CLASSES, *choosing.CLASSES, *levels.CLASSES, *measuring.CLASSES)
