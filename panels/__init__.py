"""The Headland tab of the 3D Viewport's sidebar: layout only."""

from . import fog, general, grass, ocean, presets, simplify, smoke

_MODULES = (general, presets, grass, ocean, smoke, fog, simplify)
CLASSES = tuple(cls for module in _MODULES for cls in module.CLASSES)
