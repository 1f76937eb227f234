"""Multiresolution analysis: subdivision connectivity, the tolerance, refusals, and the levels in Blender."""

from itertools import pairwise

import bpy
import igl
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.addon.blender import meshes
from headland.addon.blender.modifiers import get_input, set_inputs
from headland.addon.blender.parts import select_only
from headland.core.errors import HeadlandError
from headland.core.simplify.remeshing import wavelets
from support.rendering import render, render_without_headland
from support.scenes import add, add_camera, add_mesh, data_block_counts, evaluated
from support.simplify import shapes
from support.simplify.remeshing import add_globe, add_taller_key, imported, reduced, topology, widest_uv_span
from support.simplify.shapes import simplified


def levels_of(obj):
    """The surface at each setting of the modifier, which is left at the finest."""
    modifier, found = obj.modifiers["Multiresolution"], []
    for level in range(get_input(modifier, "Level") + 1):
        set_inputs(modifier, {"Level": level})
        found.append(shapes.surface(obj))
    return found


def is_subdivision(coarse, fine):
    """Whether each new vertex has one old edge, and the faces are those that libigl then makes."""
    count = coarse.max() + 1
    parents = {}
    for edge in shapes.edge_uses(fine):
        if min(edge) < count:
            parents.setdefault(max(edge), []).append(min(edge))
    points = np.random.default_rng(0).integers(0, 2**40, (count, 3)).astype(float)
    ours = np.concatenate(
        [points, [points[parents[each]].mean(axis=0) for each in range(count, fine.max() + 1)]]
    )
    theirs, faces = igl.upsample(points, coarse.astype(np.int64))
    return sorted(map(sorted, ours[fine, 0].tolist())) == sorted(map(sorted, theirs[faces, 0].tolist()))


def test_the_bunny_has_subdivision_connectivity_and_keeps_its_holes():
    bunny = shapes.surface(*imported("meshes/stanford-bunny.obj"))
    levels = levels_of(simplified(method="MULTIRESOLUTION", triangles=16_000, subdivisions=3))
    assert len(levels) == 4
    assert 14_000 < len(levels[-1].triangles) <= 16_000
    assert all(is_subdivision(coarse[1], fine[1]) for coarse, fine in pairwise(levels))
    assert topology(levels[0].triangles) == topology(bunny.triangles) == (1, 5, 0)
    errors = [shapes.rms(bunny, level, 500) for level in levels]
    # A linear approximation's error falls with the square of the spacing where the surface is smooth.
    assert all(fine < coarse / 2 for coarse, fine in pairwise(errors))
    assert errors[-1] < 5e-4 * np.linalg.norm(np.ptp(bunny.positions, axis=0))


def test_the_base_keeps_every_handle_of_the_tray_and_says_so(capfd):
    imported("meshes/1002_tray_bottom.STL")
    result = simplified(method="MULTIRESOLUTION", triangles=50)
    assert topology(shapes.surface(result).triangles) == (1, 0, 23)
    assert "every part, hole and handle" in "".join(capfd.readouterr())


def test_a_tolerance_is_kept_and_a_looser_one_needs_fewer_triangles():
    (spot,) = imported("meshes/spot.obj")
    before, counts = shapes.surface(spot), []
    for error in (0.02, 0.06):
        spot.hide_set(False)
        select_only(bpy.context, spot)
        *_, coarse, fine = levels_of(simplified(method="MULTIRESOLUTION", error=error))
        assert shapes.hausdorff(before, fine) <= error
        assert is_subdivision(coarse.triangles, fine.triangles)
        counts.append(len(fine.triangles))
    assert counts[1] < counts[0] / 2


def test_levels_whose_wavelets_all_vanish_are_dropped():
    add_mesh("Box", *shapes.cube())
    (box,) = levels_of(simplified(method="MULTIRESOLUTION", error=1e-4))
    assert len(box.triangles) == 12
    assert shapes.hausdorff(shapes.cube(), box) < 1e-6


@pytest.mark.parametrize(
    ("name", "reason"),
    [("beetle", "more than two faces meet at 47 of its edges"), ("cow", "touch at 1 of its")],
)
def test_real_meshes_that_are_not_manifolds_are_refused(name, reason):
    (source,) = imported(f"meshes/{name}.obj")
    before = data_block_counts()
    with pytest.raises(RuntimeError, match=f"is not a manifold.*{reason}"):
        simplified(method="MULTIRESOLUTION")
    assert (data_block_counts(), source.hide_render) == (before, False)


def test_flipped_and_doubled_faces_are_refused():
    positions, triangles = shapes.sphere(2)
    with pytest.raises(HeadlandError, match="opposite ways across 3 of its edges"):
        reduced((positions, [triangles[0, ::-1], *triangles[1:]]), 50, method="MULTIRESOLUTION")
    with pytest.raises(HeadlandError, match="two faces on the same three vertices"):
        reduced((positions, [(0, 1, 2), (2, 1, 0)]), 50, method="MULTIRESOLUTION")


def test_levels_follow_keys_and_bones_and_keep_uvs():
    globe = add_globe()
    add_taller_key(globe).value = 1
    globe.vertex_groups.new(name="Bone").add(range(len(globe.data.vertices)), 1.0, "REPLACE")
    bpy.ops.object.armature_add()
    globe.modifiers.new("Armature", "ARMATURE").object = bpy.context.object
    bpy.context.object.pose.bones["Bone"].location.x = 5
    select_only(bpy.context, globe)
    result = simplified(method="MULTIRESOLUTION", ratio=1, subdivisions=2)
    for level in range(3):
        set_inputs(result.modifiers[0], {"Level": level})
        radii = np.linalg.norm((shapes.surface(result).positions - (5, 0, 0)) / (1, 1, 2), axis=1)
        assert radii == pytest.approx(1, abs=0.06)
        assert widest_uv_span(evaluated(result).data) < 0.25


def test_parts_that_overlap_each_keep_their_own_material():
    positions, triangles = shapes.sphere(3)
    pair = add_mesh("Pair", *shapes.joined((positions, triangles), (positions * (1, 1, 1.01), triangles)))
    for name in ("Red", "Blue"):
        pair.data.materials.append(bpy.data.materials.new(name))
    meshes.write_attribute(pair.data, "material_index", "INT", "FACE", np.repeat([0, 1], len(triangles)))
    result = simplified(method="MULTIRESOLUTION", ratio=0.5)
    parts = igl.facet_components(shapes.surface(result).triangles.astype(np.int64))[1]
    materials = meshes.read_attribute(result.data, "material_index")
    assert sorted(tuple(set(materials[parts == part])) for part in (0, 1)) == [(0,), (1,)]


def test_a_level_renders_without_headland_and_shared_meshes_share_levels(tmp_path):
    first = add_mesh("First", *shapes.sphere(4))
    second = add("Second", first.data)
    second.location.x = 50
    select_only(bpy.context, second, first)
    result = simplified(method="MULTIRESOLUTION", triangles=128, subdivisions=2)
    twin = bpy.data.objects["Second_simplified"]
    assert get_input(twin.modifiers[0], "Level 0") == get_input(result.modifiers[0], "Level 0") is not None
    bpy.context.scene.render.film_transparent = True
    add_camera((0, -5, 0), ortho_scale=4)
    finest = render(samples=1)[..., 3]
    set_inputs(result.modifiers[0], {"Level": 0})
    base = render(samples=1)[..., 3]
    assert np.abs(base - finest).mean() > 0.01
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "levels.blend"))
    assert render_without_headland(tmp_path / "levels.blend")[..., 3] == pytest.approx(base, abs=1e-3)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(0, 4), st.integers(4, 1500), st.booleans())
def test_any_holes_and_handles_are_kept(seed, holes, target, is_ring):
    generator = np.random.default_rng(seed)
    positions, triangles = shapes.sphere(3)
    if is_ring:
        positions, triangles = shapes.torus(0.3, 16, 8)
        _, firsts, joins = np.unique(positions.round(6) + 0.0, axis=0, return_index=True, return_inverse=True)
        positions, triangles = positions[firsts], joins.reshape(-1)[triangles]
    positions = positions + generator.normal(0, 0.02, positions.shape)
    is_kept, is_on_rim = np.ones(len(triangles), bool), np.zeros(len(positions), bool)
    for face in generator.choice(len(triangles), holes):
        if not is_on_rim[triangles[face]].any():
            is_kept[face], is_on_rim[triangles[face]] = False, True
    source = shapes.joined((positions, triangles[is_kept]), shapes.grid(4, left=2.0))
    result = reduced(source, target, method="MULTIRESOLUTION")
    assert topology(result[1]) == topology(source[1])
    assert np.isfinite(result[0]).all()


@given(st.integers(0, 10_000), st.integers(1, 3))
def test_wavelets_give_back_the_finest_level_and_keep_its_mean(seed, times):
    levels = wavelets.subdivided(shapes.cube()[1].astype(np.int32), times)
    positions = np.random.default_rng(seed).normal(size=(levels[-1].vertex_count, 3))
    found = wavelets.synthesised(levels, wavelets.analysed(levels, positions))
    assert found[-1] == pytest.approx(positions, abs=1e-5)
    base_mean, finest_mean = (found[each][levels[each].triangles].mean(axis=(0, 1)) for each in (0, -1))
    assert base_mean == pytest.approx(finest_mean, abs=1e-5)
