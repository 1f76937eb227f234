"""Which settings the redo panel shows."""

import bpy
import pytest

from headland.addon.simplify import layout
from headland.core.simplify.methods import METHODS
from support.scenes import add_camera


class Listing(list):
    """Takes a layout's place, and lists the properties drawn. Without a window Blender makes no layout."""

    def row(self):
        return self

    def prop(self, data, name, **_):
        assert name in data.bl_rna.properties
        self.append(name)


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
