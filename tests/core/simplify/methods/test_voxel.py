"""The voxel shell: closed and manifold whatever goes in, with the holes that its filter leaves."""

import bpy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.addon import cli
from headland.addon.blender import meshes
from headland.addon.blender.parts import select_only
from headland.core.errors import HeadlandError
from support.scenes import add, add_mesh, data_block_counts
from support.simplify import shapes
from support.simplify.remeshing import (
    add_globe,
    add_taller_key,
    imported,
    reduced,
    topology,
    volume,
    widest_uv_span,
)
from support.simplify.shapes import simplified


def shell(surface, target=400, voxels=32, **options):
    return reduced(surface, target, method="VOXEL", voxels=voxels, **options)


def test_the_trays_genus_falls_as_the_filter_widens_and_its_plate_stays():
    tray = shapes.surface(*imported("meshes/1002_tray_bottom.STL"))
    shells = [shell(tray, 1500, 200, filter_width=width) for width in (0, 12, 40)]
    parts, borders, genera = zip(*(topology(triangles) for _, triangles in shells), strict=True)
    assert (parts, borders) == ((1, 1, 1), (0, 0, 0))
    assert topology(tray[1])[2] >= genera[0] > genera[1] > genera[2] == 0
    # The widest filter is over ten times the plate's thickness.
    assert volume(*shells[-1]) == pytest.approx(volume(*tray), rel=0.1)


@pytest.mark.parametrize(("width", "genus"), [(0.8, 1), (1.8, 0)])
def test_a_hole_closes_once_the_filter_is_about_as_wide(width, genus):
    ring = shapes.torus(0.4, 48, 16)  # Its hole is 1.2 across.
    assert topology(shell(ring, filter_width=width)[1]) == (1, 0, genus)


@pytest.mark.parametrize("fault", ["none", "inside out", "open", "mixed winding"])
def test_overlapping_cubes_become_their_union(fault):
    positions, triangles = shapes.cube((0.5, 0.5, 0.5))
    triangles = {
        "none": triangles,
        "inside out": triangles[:, ::-1],
        "open": np.delete(triangles, (1, 7), axis=0),
        "mixed winding": np.concatenate([triangles[:6], triangles[6:, ::-1]]),
    }[fault]
    result = shell(shapes.joined(shapes.cube(), (positions, triangles)), voxels=48)
    assert topology(result[1]) == (1, 0, 0)
    assert volume(*result) == pytest.approx(2 - 0.5**3, rel=0.02)


def test_a_sheet_with_no_thickness_becomes_a_thin_solid():
    sheet = shapes.grid(17, shapes.hills)
    result = shell(sheet, 1500, 48, filter_width=0.5)
    assert topology(result[1]) == (1, 0, 0)
    assert volume(*result) > 0
    assert shapes.hausdorff(sheet, result) < 2 / 48


@settings(max_examples=12)
@given(st.integers(0, 10_000), st.integers(1, 12), st.floats(0, 1))
def test_any_triangles_give_a_closed_manifold_around_them(seed, count, width):
    points = np.random.default_rng(seed).uniform(-1, 1, (3 * count, 3))
    soup = points, np.arange(3 * count).reshape(-1, 3)
    result = shell(soup, 3000, 12, filter_width=width)
    assert topology(result[1])[1] == 0
    assert volume(*result) > 0
    assert np.abs(result[0]).max() < 1 + 2 * 2 / 12


def test_the_engines_objects_become_one_shell():
    parts = imported("meshes/2CylinderEngine.glb")
    whole = shapes.joined(*map(shapes.surface, parts))
    materials = {slot.material for part in parts for slot in part.material_slots}
    result = simplified(method="VOXEL", triangles=3000, voxels=64)
    assert bpy.context.selected_objects == [result]
    assert all(part.hide_render for part in parts)
    positions, triangles = shapes.surface(result)
    assert len(triangles) <= 3000
    assert topology(triangles)[:2] == (1, 0)
    voxel = np.ptp(whole[0], axis=0).max() / 64
    for extreme in (np.min, np.max):
        assert extreme(positions, axis=0) == pytest.approx(extreme(whole[0], axis=0), abs=voxel)
    shown = {result.data.materials[index] for index in meshes.read_attribute(result.data, "material_index")}
    assert len(shown) > 3
    assert shown <= materials


def add_pair():
    """Two balls that overlap and share a mesh. One is mirrored, and has a material of its own."""
    left = add_mesh("Left", *shapes.sphere(3))
    left.data.materials.append(bpy.data.materials.new("Red"))
    left.location, left.rotation_euler = (-0.7, 0, 0), (1, 2, 3)
    right = add("Right", left.data)
    right.location, right.scale = (0.7, 0, 0), (-1, 1, 1)
    right.material_slots[0].link = "OBJECT"
    right.material_slots[0].material = bpy.data.materials.new("Blue")
    select_only(bpy.context, left, right)
    return left, right


def test_joining_keeps_places_and_materials_and_leaves_nothing_behind():
    add_pair()
    before = data_block_counts()
    result = simplified(method="VOXEL", ratio=0.5, voxels=24)
    positions, triangles = shapes.surface(result)
    middles = positions[triangles, 0].mean(axis=1)
    names = np.array([result.material_slots[face.material_index].name for face in result.data.polygons])
    assert (set(names[middles < -0.2]), set(names[middles > 0.2])) == ({"Red"}, {"Blue"})
    # `simplified` makes one more mesh, to validate.
    added = {kind: data_block_counts()[kind] - before[kind] for kind in ("objects", "meshes", "materials")}
    assert added == {"objects": 1, "meshes": 2, "materials": 0}


def test_chains_and_the_command_join_objects_too(tmp_path):
    add_pair()
    bpy.ops.wm.obj_export(filepath=str(tmp_path / "pair.obj"))
    bpy.ops.headland.simplify_lods(method="VOXEL", levels=2, voxels=24)
    assert sorted(obj.name for obj in bpy.context.selected_objects) == [
        f"Left_LOD{each}" for each in range(3)
    ]
    assert topology(meshes.local_surface(bpy.data.objects["Left_LOD2"].data).triangles) == (1, 0, 0)
    files = [str(tmp_path / name) for name in ("pair.obj", "shell.blend")]
    assert cli.run(["simplify", *files, "--method", "voxel", "--voxels", "24"]) == 0
    bpy.ops.wm.open_mainfile(filepath=files[1])
    (result,) = bpy.data.objects
    assert topology(shapes.surface(result).triangles) == (1, 0, 0)


def test_an_error_target_is_met_and_uvs_and_keys_survive():
    globe = add_globe()
    add_taller_key(globe).value = 0
    round_globe = shapes.surface(globe)
    result = simplified(method="VOXEL", error=0.03, voxels=32)
    assert len(result.data.polygons) < 1000
    assert shapes.hausdorff(round_globe, shapes.surface(result)) < 0.035
    assert widest_uv_span(result.data) < 0.25
    result.data.shape_keys.key_blocks["Taller"].value = 1
    assert shapes.surface(result).positions[:, 2].max() == pytest.approx(2, abs=0.06)


def test_a_grid_that_is_too_large_is_refused(monkeypatch):
    monkeypatch.setattr("headland.core.errors.physical_memory", lambda: 2**30)
    with pytest.raises(HeadlandError, match="use fewer voxels"):
        shell(shapes.cube(), voxels=1024)
