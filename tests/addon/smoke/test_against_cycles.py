"""Baked shadows against the ones that Cycles traces through the same volumes."""

import itertools

import bpy
import numpy as np
import pytest

from headland.addon.blender import meshes, vdb, versions
from headland.addon.smoke.sources import current_source
from support import smoke_scenes
from support.data import real_input
from support.rendering import render
from support.scenes import add_light, evaluated


def stage(smoke, towards_sun=(0.4, -0.3, 1.0)):
    """A sharp sun, and ground under all of the smoke's shadow."""
    voxels = current_source(smoke, bpy.context.evaluated_depsgraph_get(), "density").read()
    indices = np.array(list(itertools.product(*zip(voxels.low - 1, voxels.high + 1, strict=True))))
    corners = meshes.transformed(indices, np.array(smoke.matrix_world) @ voxels.placement)
    centre, size = corners.mean(axis=0), np.ptp(corners, axis=0)
    add_light(towards_sun).data.angle = 0.0
    # Below the clear voxels too: Cycles misses a volume that hides from a camera inside it.
    bottom = meshes.transformed(np.array(evaluated(smoke).bound_box), smoke.matrix_world)[:, 2].min()
    below = centre - np.array(towards_sun) * (centre[2] - bottom + 0.3 * size.max())
    return smoke_scenes.look_down(size[:2].max() + 0.3 * size[2], below)


@pytest.mark.parametrize(
    ("name", "density"),
    [
        ("wdas_cloud_sixteenth.vdb", 0.02),
        ("wdas_cloud_sixteenth.vdb", 1.0),
        ("dragon_with_xform.vdb", 1.0),
        ("smoke_double.vdb", 0.3),
    ],
)
def test_real_volumes(name, density):
    smoke = smoke_scenes.add_volume(real_input(f"smoke/{name}"), density)
    ground = stage(smoke)
    ours = smoke_scenes.stored_map(smoke_scenes.bake(smoke)).light_at(ground)
    assert smoke_scenes.mean_difference_in_shadow(ours, smoke_scenes.cycles_shadow(smoke)[:, 0]) < 0.02


def test_a_fire_whose_voxel_size_changes_on_every_frame(scene):
    smoke = smoke_scenes.add_volume(real_input("smoke/seq_fire/fluid_data_0045.vdb"), 2000.0)
    smoke.data.is_sequence, smoke.data.frame_duration, smoke.data.frame_offset = True, 10, 44
    smoke.data.render.clipping = 0.0
    if bpy.app.version >= (5, 3):
        # There the reference is ray marched, and at the default step it misses 7% of the first frame's smoke.
        scene.cycles.volume_step_rate = 0.25
    scene.frame_end = 10
    scene.frame_set(10)
    ground = stage(smoke)
    shadow = smoke_scenes.bake(smoke)
    for frame in range(1, 11):
        scene.frame_set(frame)
        ours, reference = (
            smoke_scenes.stored_map(shadow, frame).light_at(ground),
            smoke_scenes.cycles_shadow(smoke)[:, 0],
        )
        in_shadow = np.minimum(ours, reference) < 0.995
        assert np.abs(ours - reference)[in_shadow].mean() < 0.02


@pytest.mark.parametrize("name", ["plume_fixed", "plume_adaptive"])
def test_gas_domains_against_the_solvers_own_grid(scene, tmp_path, name):
    domain = smoke_scenes.add_plume(name, tmp_path)
    live = np.load(tmp_path / name / "live_grid.npz")
    placement = np.diag([*live["cell_size_20"], 1.0])
    placement[:3, 3] = live["evaluated_bound_box_20"].min(axis=0) + live["cell_size_20"] * (
        0.5 - versions.VOXEL_SHIFT
    )
    values = live["density_grid_20"].reshape(live["domain_resolution_20"][::-1]).T
    vdb.write_density(tmp_path / "live.vdb", values, np.array(domain.matrix_world) @ placement)
    twin = smoke_scenes.add_volume(tmp_path / "live.vdb")
    scene.frame_start = scene.frame_end = 20
    ground = stage(twin)
    ours = smoke_scenes.stored_map(smoke_scenes.bake(domain), 20).light_at(ground)
    domain.hide_render = True
    assert smoke_scenes.mean_difference_in_shadow(ours, smoke_scenes.cycles_shadow(twin)[:, 0]) < 0.02


@pytest.mark.parametrize("space", ["OBJECT", "WORLD"])
def test_a_turned_and_stretched_volume(tmp_path, space):
    smoke = smoke_scenes.add_puff(tmp_path)
    smoke.rotation_euler, smoke.scale, smoke.data.render.space = (0.3, 0.5, 1), (3, -1.5, 2), space
    bpy.context.view_layer.update()
    ground = stage(smoke)
    ours = smoke_scenes.stored_map(smoke_scenes.bake(smoke)).light_at(ground)
    assert smoke_scenes.mean_difference_in_shadow(ours, smoke_scenes.cycles_shadow(smoke)[:, 0]) < 0.01


def _density(tree):
    return tree.node("ShaderNodeAttribute", attribute_name="density")[2]


def _ramped(tree):
    ramp = tree.node("ShaderNodeValToRGB", tree.node("ShaderNodeVolumeInfo")["Density"])
    ramp.raw.color_ramp.elements[0].position = 0.3
    return tree.node("ShaderNodeVolumePrincipled", density=ramp.out, density_attribute="").out


SHADERS = {
    "coloured": lambda tree: (
        tree.node(
            "ShaderNodeVolumePrincipled", color=(0.1, 0.2, 0.3), absorption_color=(0.8, 0.3, 0), density=3
        ).out
    ),
    "squared": lambda tree: tree.node("ShaderNodeVolumePrincipled", density=_density(tree) * 4).out,
    "added": lambda tree: (
        tree.node(
            "ShaderNodeAddShader",
            tree.node("ShaderNodeVolumeScatter", color=(0.5, 0.5, 0.5), density=_density(tree)).out,
            tree.node("ShaderNodeVolumeAbsorption", color=(1, 0.5, 0), density=_density(tree) * 2).out,
        ).out
    ),
    "mixed": lambda tree: (
        tree.node(
            "ShaderNodeMixShader", 0.3, None, tree.node("ShaderNodeVolumePrincipled", density=5).out
        ).out
    ),
    "mapped": lambda tree: (
        tree.node(
            "ShaderNodeVolumeScatter",
            density=tree.node("ShaderNodeMapRange", _density(tree), 0.2, 0.5, 0, 2).out,
        ).out
    ),
    "ramped": _ramped,
}


@pytest.mark.parametrize("shader", SHADERS)
def test_the_materials_density_and_colour_reach_the_receivers(tmp_path, shader):
    smoke = smoke_scenes.add_puff(tmp_path)
    smoke_scenes.set_shader(smoke, SHADERS[shader])
    stage(smoke)
    assert _difference_of_the_nodes(smoke, "MATERIALS") < 0.01


def _difference_of_the_nodes(smoke, display, samples=16):
    lit = smoke_scenes.render_without(smoke, samples=samples)
    reference = smoke_scenes.cycles_shadow(smoke, samples=samples, lit=lit)
    smoke_scenes.pretend_eevee(smoke_scenes.bake(smoke, display=display), smoke)
    ours = (render("CYCLES", (48, 48), samples) / np.maximum(lit, 1e-9))[..., :3].reshape(-1, 3)
    is_lit = lit[..., :3].reshape(-1, 3) > 0.02 * lit[..., :3].max()
    return smoke_scenes.mean_difference_in_shadow(ours[is_lit], reference[is_lit])


LIGHTS = {
    "wide sun": [("SUN", (1, 0, 3), 3, {"angle": 0.25})],
    "point": [("POINT", (0.5, 0.3, 5), 300, {"shadow_soft_size": 0.3})],
    "spot": [("SPOT", (-1, 1, 4), 300, {"spot_size": 0.9})],
    "area": [("AREA", (0, 1, 6), 100, {"shape": "RECTANGLE", "size": 1.5, "size_y": 0.3})],
    "inside": [("POINT", (0.2, 0.1, 1.3), 30, {})],
    "several": [
        ("SUN", (1, 0, 3), 1, {"angle": 0.0, "color": (1, 0.5, 0.2)}),
        ("SPOT", (-1, 1, 5), 400, {"spot_size": 0.7, "spot_blend": 0.8}),
        ("AREA", (0, -2, 6), 100, {"size": 0.2}),
        ("POINT", (1, 1, 4), 150, {}),
    ],
}


@pytest.mark.parametrize("display", ["CARDS", "MATERIALS"])
@pytest.mark.parametrize("lights", LIGHTS)
def test_every_kind_of_light(tmp_path, lights, display):
    smoke = smoke_scenes.add_puff(tmp_path)
    for kind, location, energy, settings in LIGHTS[lights]:
        light = add_light(location, kind=kind, energy=energy).data
        for name, value in settings.items():
            setattr(light, name, value)
    smoke_scenes.look_down(3)
    # Each sample goes to one light, so more lights need more samples for the same noise.
    assert _difference_of_the_nodes(smoke, display, samples=64 * len(LIGHTS[lights])) < 0.02


@pytest.mark.parametrize("display", ["CARDS", "MATERIALS"])
def test_cycles_shows_the_shadow_once(tmp_path, display):
    smoke = smoke_scenes.add_cube(tmp_path)
    add_light((0, 0, 5))
    smoke_scenes.look_down(0.3, height=1)
    smoke_scenes.bake(smoke, display=display, layers=16)
    assert render("CYCLES", (16, 16), 32)[..., :3].mean() == pytest.approx(np.exp(-1), abs=0.01)
