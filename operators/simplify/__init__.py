"""The simplify operators."""

from . import analysis, lod, reducing

CLASSES: tuple[type, ...] = (*reducing.CLASSES, *lod.CLASSES, *analysis.CLASSES)
