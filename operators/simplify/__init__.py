"""The simplify operators."""

from . import choosing, lod, measuring, reducing

CLASSES: tuple[type, ...] = (*reducing.CLASSES, *choosing.CLASSES, *lod.CLASSES, *measuring.CLASSES)
