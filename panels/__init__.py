"""The Headland tab of the 3D Viewport's sidebar: layout only."""

from ..addon.tools import import_tools
from . import base, general, presets

import_tools(__name__)
presets.define_popovers()
CLASSES = (*base.defined, general.HEADLAND_MT_add)
