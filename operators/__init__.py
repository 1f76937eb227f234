"""Operators: each polls, calls one function of `addon`, and reports."""

from ..addon.tools import tool_classes
from . import general, presets, wind

CLASSES = (*general.CLASSES, *presets.CLASSES, *wind.CLASSES, *tool_classes(__name__))
