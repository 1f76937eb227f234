"""The Headland tab of the 3D Viewport's sidebar: layout only."""

from ..addon.tools import tool_classes
from . import general, presets

CLASSES = (*general.CLASSES, *presets.CLASSES, *tool_classes(__name__))
