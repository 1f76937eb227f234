"""Which settings apply, laid out alike in the sidebar and in the operators' redo panels."""

from bpy.types import Context, UILayout

from ...addon.simplify.request import TARGETS
from ...addon.simplify.settings import SimplifyProperties
from ...core.simplify.catalogue import METHODS
from ...core.simplify.options import Options

_COMMON = ("lock_borders", "symmetry", "prune_size")


def draw_target(layout: UILayout, context: Context, settings: SimplifyProperties) -> None:
    uses_camera = settings.method == "HIERARCHY" and context.scene.camera
    for name in ("target", *TARGETS[settings.target]):
        if not (name == "distance" and uses_camera):
            layout.prop(settings, name)


def draw_main_option(layout: UILayout, settings: SimplifyProperties) -> None:
    for name in METHODS[settings.method].options[:1]:
        layout.prop(settings, name)


def draw_options(layout: UILayout, context: Context, settings: SimplifyProperties) -> None:
    method = METHODS[settings.method]
    for name in (*method.options[1:], *(name for name in _COMMON if name not in method.refuses)):
        row = layout.row()
        row.active = not (name == "merge_distance" and settings.keep_topology)
        row.prop(settings, name)
    if context.active_object and context.active_object.type == "MESH":
        layout.prop_search(settings, "protect", context.active_object, "vertex_groups")
    else:
        layout.prop(settings, "protect", icon="GROUP_VERTEX")


def draw_operator_options(layout: UILayout, context: Context, keywords: SimplifyProperties) -> None:
    """An option that the method refuses is shown in red while it is on, so that it can be turned off."""
    layout.prop(keywords, "method")
    draw_main_option(layout, keywords)
    draw_options(layout, context, keywords)
    for name in METHODS[keywords.method].refuses:
        if getattr(keywords, name) != getattr(Options, name):
            row = layout.row()
            row.alert = True
            row.prop(keywords, name)
