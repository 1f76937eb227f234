"""The Headland tab of the 3D Viewport's sidebar: layout only."""

from . import fog, general, grass, ocean, simplify, smoke

CLASSES = tuple(cls for module in (general, grass, ocean, smoke, fog, simplify) for cls in module.CLASSES)
