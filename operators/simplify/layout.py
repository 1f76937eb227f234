"""Which settings apply, laid out alike in the sidebar and in the operators' redo panels."""

from typing import Any

from ...addon.simplify.request import TARGETS
from ...core.simplify.catalogue import METHODS
from ...core.simplify.options import Options

_COMMON = ("lock_borders", "symmetry", "prune_size")


def draw_target(layout: Any, context: Any, settings: Any) -> None:
    """`settings` are the scene's, or an operator's."""
    uses_camera = settings.method == "HIERARCHY" and context.scene.camera
    for name in ("target", *TARGETS[settings.target]):
        if not (name == "distance" and uses_camera):
            layout.prop(settings, name)


def draw_main_option(layout: Any, settings: Any) -> None:
    for name in METHODS[settings.method].options[:1]:
        layout.prop(settings, name)


def draw_options(layout: Any, context: Any, settings: Any) -> None:
    method = METHODS[settings.method]
    for name in (*method.options[1:], *(name for name in _COMMON if name not in method.refuses)):
        row = layout.row()
        row.active = not (name == "merge_distance" and settings.keep_topology)
        row.prop(settings, name)
    if context.active_object and context.active_object.type == "MESH":
        layout.prop_search(settings, "protect", context.active_object, "vertex_groups")
    else:
        layout.prop(settings, "protect", icon="GROUP_VERTEX")


def draw_operator_options(layout: Any, context: Any, keywords: Any) -> None:
    """An option that was set for the method before, and that this one refuses, shows until it is off."""
    layout.prop(keywords, "method")
    draw_main_option(layout, keywords)
    draw_options(layout, context, keywords)
    for name in METHODS[keywords.method].refuses:
        if getattr(keywords, name) != getattr(Options, name):
            row = layout.row()
            row.alert = True
            row.prop(keywords, name)
