"""Which settings the redo panel and the sidebar show."""

import bpy
import pytest

from headland.core.simplify.catalogue import METHODS
from headland.operators.simplify import layout
from headland.panels.simplify import (
    HEADLAND_PT_simplify,
    HEADLAND_PT_simplify_multiresolution,
    HEADLAND_PT_simplify_progressive,
)
from support.scenes import add_camera, add_mesh
from support.simplify import shapes


class Listing(list):
    """Takes a layout's place, and lists the properties drawn. Without a window Blender makes no layout."""

    def __getattr__(self, _):
        return lambda *arguments, **keywords: self

    def prop(self, data, name, text=None, **_):
        data.path_resolve(name)
        self.append(text or name)

    def prop_search(self, data, name, *_):
        self.prop(data, name)

    def label(self, text, **_):
        self.append(text)


def drawn(**keywords):
    settings, names = bpy.context.window_manager.operator_properties_last("headland.simplify"), Listing()
    try:
        for name, value in keywords.items():
            setattr(settings, name, value)
        layout.draw_target(names, bpy.context, settings)
        layout.draw_operator_options(names, bpy.context, settings)
    finally:
        for name in keywords:
            settings.property_unset(name)
    return names


def listed(subpanel):
    subpanel.draw_subject(None, names := Listing(), bpy.context, subpanel.find(bpy.context))
    return names


def test_by_default_only_qems_settings_show():
    own, common = ["quality", "keep_topology", "merge_distance"], ["lock_borders", "symmetry", "prune_size"]
    assert drawn() == ["target", "ratio", "method", *own, *common, "protect"]


@pytest.mark.parametrize("name", METHODS)
def test_each_method_shows_its_own_options_and_no_others(name):
    method, shown = METHODS[name], set(drawn(method=name))
    assert shown & {option for each in METHODS.values() for option in each.options} == set(method.options)
    assert not shown & set(method.refuses)


def test_a_refused_option_shows_while_it_is_on_so_that_it_can_be_turned_off():
    assert "symmetry" in drawn(method="HIERARCHY", symmetry="X")


def test_the_hierarchy_asks_for_a_distance_only_without_a_camera():
    assert "distance" in drawn(method="HIERARCHY", target="PIXELS")
    add_camera((0, -5, 0))
    assert "distance" not in drawn(method="HIERARCHY", target="PIXELS")
    assert "distance" in drawn(target="PIXELS")


def test_the_sidebar_shows_the_hierarchys_setting_and_a_progressive_meshs_slider(scene):
    add_mesh("Ball", *shapes.sphere(3))
    bpy.ops.headland.simplify_preview()
    HEADLAND_PT_simplify.draw_body(None, names := Listing(), bpy.context)
    assert names[:4] == ["target", "ratio", "method", "silhouette_share"]
    assert not HEADLAND_PT_simplify_progressive.poll(bpy.context)
    shapes.surface(shapes.simplified(method="PROGRESSIVE", ratio=0.5))
    assert HEADLAND_PT_simplify_progressive.poll(bpy.context)
    names = listed(HEADLAND_PT_simplify_progressive)
    assert names == ["Detail", "Geomorph", "Follow Camera", "Shown", "160 triangles"]


def test_the_sidebar_shows_a_multiresolution_meshs_level():
    add_mesh("Ball", *shapes.sphere(3))
    assert not HEADLAND_PT_simplify_multiresolution.poll(bpy.context)
    _, triangles = shapes.surface(shapes.simplified(method="MULTIRESOLUTION", triangles=900))
    names = listed(HEADLAND_PT_simplify_multiresolution)
    assert names == ["Level", "Shown", f"{len(triangles)} triangles"]
