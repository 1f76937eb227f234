"""Cards and material nodes: what they show, and that Remove undoes them."""

import bpy
import numpy as np
import pytest

from headland.addon.blender import versions
from headland.addon.blender.parts import select_only
from headland.addon.smoke import TOOL
from headland.addon.smoke.nodes.look import look_inputs
from support import smoke_scenes
from support.rendering import EEVEE, render
from support.scenes import add, add_light, data_block_counts, evaluated, evaluated_attribute

SHADOW = np.exp(-1)


@pytest.fixture
def smoke(tmp_path):
    add_light((0, 0, 5)).data.angle = 0.0
    smoke_scenes.look_down(0.3, height=1)
    return smoke_scenes.add_cube(tmp_path)


def ground():
    return bpy.data.objects["Ground"]


def seen():
    return render("CYCLES", (16, 16), 16)[..., :3].mean(axis=(0, 1))


def scene_state():
    trees = {
        material.name: (
            {(node.name, tuple(node.location)) for node in material.node_tree.nodes},
            {
                (link.from_socket.path_from_id(), link.to_socket.path_from_id())
                for link in material.node_tree.links
            },
        )
        for material in bpy.data.materials
    }
    lights = [
        (
            *(obj.data.use_shadow_jitter, obj.data.shadow_jitter_overblur, list(obj.data.keys())),
            (blockers := obj.light_linking.blocker_collection) and [blockers.name, *blockers.objects.keys()],
        )
        for obj in bpy.data.objects
        if obj.type == "LIGHT"
    ]
    return data_block_counts(), trees, lights


def leaf_shader(tree):
    leaf = tree.node("ShaderNodeBsdfPrincipled", alpha=tree.node("ShaderNodeTexChecker")[1]).out
    back = tree.node("NodeReroute", tree.node("ShaderNodeBsdfTranslucent").out).out
    return tree.node("ShaderNodeMixShader", 0.3, leaf, back).out


@pytest.mark.parametrize("displays", [["CARDS"], ["MATERIALS"], ["MATERIALS", "MATERIALS", "CARDS", "CARDS"]])
def test_remove_leaves_everything_as_it_was(smoke, displays):
    smoke_scenes.set_shader(ground(), leaf_shader)
    add_light((3, 0, 5), kind="POINT").light_linking.blocker_collection = bpy.data.collections.new("Own")
    before = scene_state()
    for display in displays:
        smoke_scenes.bake(smoke, display=display, resolution=16)
        assert (scene_state()[1]["Ground.001"] == before[1]["Ground.001"]) == (display == "CARDS")
    bpy.ops.headland.smoke_shadow_remove()
    assert scene_state() == before
    assert bpy.context.object == smoke


def test_two_shadows_in_one_material_multiply_and_come_out_in_any_order(smoke, tmp_path):
    other = smoke_scenes.add_cube(tmp_path, 0.5)
    seen()  # A first render adds an image.
    before = scene_state()
    shadows = [smoke_scenes.bake(each, display="MATERIALS") for each in (smoke, other)]
    for shadow, each in zip(shadows, (smoke, other), strict=True):
        smoke_scenes.pretend_eevee(shadow, each)
    assert seen() == pytest.approx([np.exp(-1.5)] * 3, abs=0.005)
    for shadow, left in zip(shadows, (np.exp(-0.5), 1), strict=True):
        select_only(bpy.context, shadow)
        bpy.ops.headland.smoke_shadow_remove()
        assert seen() == pytest.approx([left] * 3, abs=0.005)
    assert scene_state() == before


def test_remove_cleans_up_after_a_shadow_that_was_deleted(smoke):
    before = scene_state()[1]
    smoke_scenes.bake(smoke, display="MATERIALS", resolution=16)
    bpy.ops.object.delete()
    bpy.ops.headland.smoke_shadow_remove()
    assert scene_state()[1] == before
    assert not bpy.data.images


@pytest.mark.parametrize("display", ["CARDS", "MATERIALS"])
def test_a_duplicate_is_baked_and_removed_apart_from_its_original(smoke, display):
    original = smoke_scenes.bake(smoke, display=display)
    bpy.ops.object.duplicate()
    bpy.ops.headland.smoke_shadow_bake(resolution=16)
    assert bpy.context.object.headland_smoke.look != original.headland_smoke.look
    bpy.ops.headland.smoke_shadow_remove()
    smoke_scenes.pretend_eevee(original, smoke)
    assert seen() == pytest.approx([SHADOW] * 3, abs=0.005)


@pytest.mark.parametrize("display", ["CARDS", "MATERIALS"])
def test_strength_and_tint_follow_equation_5_without_a_new_bake(smoke, display):
    shadow = smoke_scenes.bake(smoke, display=display)
    look_inputs(shadow)["Strength"].default_value = 0.6
    look_inputs(shadow)["Tint"].default_value = (0.9, 0.3, 0.0, 1.0)
    assert not TOOL.pending_bakes(bpy.context, range(1, 2))
    smoke_scenes.pretend_eevee(shadow, smoke)
    expected = 0.6 * (SHADOW + (1 - SHADOW) * np.array([0.9, 0.3, 0.0])) + 0.4
    assert seen() == pytest.approx(expected if display == "MATERIALS" else [expected.mean()] * 3, abs=0.005)


def test_materials_keep_the_skys_light_their_glow_and_their_holes(scene, smoke):
    scene.world = bpy.data.worlds.new("Sky")
    versions.node_tree_of(scene.world).nodes["Background"].inputs["Color"].default_value = (0.5, 0.5, 0.5, 1)
    surface = {"base_color": (1, 1, 1), "specular_ior_level": 0, "emission_color": (1, 1, 1)}
    smoke_scenes.set_shader(
        ground(),
        lambda tree: tree.node("ShaderNodeBsdfPrincipled", **surface, emission_strength=2, alpha=0.75).out,
    )
    smoke_scenes.pretend_eevee(smoke_scenes.bake(smoke, display="MATERIALS"), smoke)
    picture = render("CYCLES", (16, 16), 128)[..., :3]
    assert picture.mean() == pytest.approx(0.75 * (SHADOW + 0.5 + 2) + 0.25 * 0.5, abs=0.02)


def test_receivers_limit_the_materials_and_instances_count(smoke):
    blade = smoke_scenes.add_white_plate(1)
    bpy.context.scene.collection.objects.unlink(blade)
    field, chosen = add("Field", None), bpy.data.collections.new("Receivers")
    field.instance_type, field.instance_collection = "COLLECTION", bpy.data.collections.new("Blades")
    field.instance_collection.objects.link(blade)
    chosen.objects.link(field)
    shadow = smoke_scenes.add_unbaked(smoke, receivers=chosen, display="MATERIALS", resolution=16)
    smoke_scenes.bake(smoke)
    assert [len(obj.active_material.node_tree.nodes) for obj in (blade, ground())] == [4, 2]
    assert not TOOL.pending_bakes(bpy.context, range(1, 2))
    shadow.headland_smoke.receivers = None
    assert TOOL.pending_bakes(bpy.context, range(1, 2))


@pytest.mark.parametrize("display", ["CARDS", "MATERIALS"])
def test_a_frame_that_was_not_baked_is_clear(scene, smoke, display):
    scene.frame_end = 2
    smoke.keyframe_insert("location", frame=1)
    smoke_scenes.pretend_eevee(smoke_scenes.bake(smoke, display=display, resolution=32), smoke)
    for frame, light in ((3, 1), (2, SHADOW), (0, 1)):
        scene.frame_set(frame)
        assert seen() == pytest.approx([light] * 3, abs=0.005)


def test_cards_exist_only_in_eevee_and_stay_with_the_smoke(scene, smoke):
    shadow = smoke_scenes.bake(smoke, layers=4)
    shadow.location, shadow.scale = (5, 5, 5), (2, 1, 3)
    for engine, count in ((EEVEE, 4), ("CYCLES", 0), ("BLENDER_WORKBENCH", 0), (EEVEE, 4)):
        scene.render.engine = engine
        assert len(evaluated(shadow).data.polygons) == count
    heights = np.unique((evaluated_attribute(shadow)[:, 2] * 3 + 5).round(4))
    assert heights == pytest.approx([1.125, 1.375, 1.625, 1.875], abs=0.03)
