"""Operators: each polls, calls one function of `addon`, and reports."""

from . import fog, general, grass, ocean, simplify, smoke

CLASSES = tuple(cls for module in (general, grass, ocean, smoke, fog, simplify) for cls in module.CLASSES)
