"""Operators: each polls, calls one function of `addon`, and reports."""

from ..addon.tools import import_tools
from . import base, general, presets, wind  # noqa: F401 - defining an operator lists it

import_tools(__name__)
CLASSES = tuple(base.defined)
