"""Operators: each polls, calls one function of `addon`, and reports."""

from . import fog, general, grass, ocean, presets, simplify, smoke, wind

_MODULES = (general, presets, wind, grass, ocean, smoke, fog, simplify)
CLASSES = tuple(cls for module in _MODULES for cls in module.CLASSES)
