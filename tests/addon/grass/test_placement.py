import math

import bpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mathutils.bvhtree import BVHTree

from headland.addon.blender.parts import select_only
from headland.addon.grass import find, habitat, layout
from headland.addon.scene import objects
from headland.core.grass.shading import lod
from headland.core.grass.sizes import TILE_BLADES
from support.data import add_okushiri_terrain
from support.grass import (
    EVERY_BLADE,
    MEADOW,
    add_field,
    growing,
    lay_tiles,
    own_knots,
    rendered_meshes,
    rendered_roots,
    set_inputs,
    square,
)
from support.scenes import add, add_camera, add_mesh, add_terrain, data_block_counts

STILL = {**EVERY_BLADE, "Wind Speed": 0.0, "Height Variation": 0.0}


def heights_above(obj, points):
    """By Blender's own ray casting; NaN where there is no ground."""
    positions, triangles = objects.world_surface(obj, bpy.context.evaluated_depsgraph_get())
    origin = positions.mean(axis=0)
    tree = BVHTree.FromPolygons((positions - origin).tolist(), triangles.tolist())
    hits = (tree.ray_cast((x, y, z + 2.0), (0, 0, -1))[3] for x, y, z in (points - origin).tolist())
    return np.array([math.nan if hit is None else hit - 2.0 for hit in hits])


def transformed_hill():
    hill = add_terrain(1.5, lambda x, y: 0.6 * np.sin(2.5 * x) * np.cos(2 * y), vertices=17)
    hill.modifiers.new("Smooth", "SUBSURF").levels = 1
    hill.scale, hill.rotation_euler = (4, 4, 0.5), (0.1, -0.15, 0.7)
    hill.parent = add("Parent", None)
    hill.parent.location, hill.parent.rotation_euler = (300, -200, 12), (0.05, 0, -0.3)
    return hill


def test_roots_are_on_a_transformed_hill_and_height_is_in_metres():
    hill = transformed_hill()
    knots = own_knots(add_field(hill, STILL, density=150, height=0.4))
    assert np.abs(heights_above(hill, knots[:, 0])).max() < 0.001
    tops = knots[np.arange(len(knots)), knots[..., 2].argmax(axis=1)]
    assert np.nanmean(heights_above(hill, tops)) == pytest.approx(0.4, rel=0.05)


@pytest.mark.parametrize("distance", [1.5, 200.0])
def test_instanced_roots_are_within_five_millimetres_too(distance):
    hill = transformed_hill()
    add_camera((300, -200, 12 + distance), (300, -199, 12))
    field = add_field(hill, {**EVERY_BLADE, "Detail Distance": 0.0, "Thinning Distance": 1e6}, density=500)
    assert sum(is_instance for _, _, is_instance in rendered_meshes(field)) > 50
    roots = rendered_roots(field)
    in_view = roots[(roots[:, 1] > -200) & (np.abs(roots[:, 0] - 300) < 1.5)]
    assert np.abs(heights_above(hill, in_view)).max() < 0.005


def test_on_much_rough_ground_far_roots_are_within_a_thousandth_of_their_distance():
    rough = add_terrain(24.0, lambda x, y: 0.12 * np.sin(4 * x) * np.sin(3 * y), vertices=97)
    camera = add_camera((0, -60, 10), lens=400)
    field = add_field(
        rough,
        {"Render in Viewport": True, "Shadow Margin": 0.0, "Detail Distance": 0.0, "Thinning Distance": 1e6},
        density=600,
    )
    assert (layout.read(field).planes[:, 2] > 0.004).sum() > 2 * lod.FEW_UNEVEN_TILES
    assert sum(is_instance for _, _, is_instance in rendered_meshes(field)) > 100
    roots = rendered_roots(field)[::50]
    seen = np.linalg.norm(roots - camera.location, axis=1) * lod.zoom_factor(18 / 400)
    assert (np.abs(heights_above(rough, roots)) / seen).max() < 0.00105


def test_grass_grows_on_the_land_of_a_real_coast():
    coast = add_okushiri_terrain()
    field = add_field(coast, STILL, density=0.15, min_altitude=2.0, max_slope=math.radians(30))
    positions, triangles = objects.world_surface(coast, bpy.context.evaluated_depsgraph_get())
    corners = positions[triangles]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    slopes, areas = np.degrees(np.arctan2(np.hypot(*normals.T[:2]), normals[:, 2])), normals[:, 2] / 2
    is_land = corners[..., 2].mean(axis=1) > 2.0
    roots = rendered_roots(field)
    assert (
        0.85 * areas[is_land & (slopes < 22)].sum() < len(roots) / 0.15 < areas[is_land & (slopes < 30)].sum()
    )
    assert roots[:, 2].min() > 2.0 - 0.005
    assert np.abs(heights_above(coast, roots[::5])).max() < 0.005


@given(size=st.floats(0.1, 0.5), slope=st.floats(-1, 1), seed=st.integers(0, 2**31 - 1))
def test_the_density_is_kept_and_no_root_is_off_the_edge(size, slope, seed):
    laid, _ = lay_tiles(square(6.0, slope)[:1], size, seed)
    numbers = laid.windows[:, :1].astype(int) * TILE_BLADES + np.arange(TILE_BLADES)
    x, y = (laid.centres[:, None, :2] + MEADOW.roots[numbers] * size)[growing(laid)].T
    assert len(x) == laid.blade_count() == pytest.approx(18 * TILE_BLADES / size**2, rel=0.04)
    assert max(x.max(), -y.min()) < 3.0 + 1e-5
    assert (y - x).max() < 1e-5
    whole = growing(laid).all(axis=1)
    np.testing.assert_allclose(laid.planes[whole, :2], [(slope, 0.0)] * whole.sum(), atol=1e-3)


def test_a_ragged_border_and_a_hole_are_followed_blade_by_blade():
    angles = np.linspace(0, 2 * np.pi, 14, endpoint=False)
    rings = [
        np.column_stack([radius * np.cos(angles), radius * np.sin(angles), 0 * angles])
        for radius in (0.3, 1.4 + 0.6 * (np.arange(14) % 2))
    ]
    star = add_mesh(
        "Star", np.vstack(rings), [(n, n + 14, (n + 1) % 14 + 14, (n + 1) % 14) for n in range(14)]
    )
    roots = rendered_roots(add_field(star, {**EVERY_BLADE, "Detail Distance": 0.0, "Thinning Distance": 1e6}))
    assert not np.isnan(heights_above(star, roots)).any()
    assert len(roots) == pytest.approx(300 * sum(face.area for face in star.data.polygons), rel=0.05)


def test_density_follows_a_vertex_group():
    terrain = add_terrain(12.0, vertices=5)
    group = terrain.vertex_groups.new(name="Lush")
    for vertex in terrain.data.vertices:
        group.add([vertex.index], max(vertex.co.x / 6, 0.0), "REPLACE")
    field = add_field(terrain, STILL, vertex_group="Lush", density=200)
    counts, _ = np.histogram(own_knots(field)[:, 0, 0], [-6, -0.001, 3, 6])
    np.testing.assert_allclose(counts, np.array([0, 0.25, 0.75]) * 36 * 200, rtol=0.12)
    field.headland_grass.invert_vertex_group = True
    assert layout.blade_count(field) == pytest.approx(0.75 * 144 * 200, rel=0.04)


def test_weights_are_read_again_only_after_the_ground_is_edited(monkeypatch):
    terrain = add_terrain(3.0, vertices=3)
    group = terrain.vertex_groups.new(name="Lush")
    group.add(list(range(9)), 1.0, "REPLACE")
    field = add_field(terrain, vertex_group="Lush")
    reads, read = [], habitat._group_weights
    monkeypatch.setattr(habitat, "_group_weights", lambda *arguments: reads.append(1) or read(*arguments))
    other = add("Other", None)
    assert not layout.is_stale(bpy.context, field)
    reads.clear()
    for other.location.x in (1.0, 2.0, 3.0):
        set_inputs(field, {"Wind Speed": other.location.x})
        bpy.context.view_layer.update()
        assert not layout.is_stale(bpy.context, field)
    assert not reads
    group.add([4], 0.5, "REPLACE")
    assert layout.is_stale(bpy.context, field)
    terrain.data.vertices[4].groups[0].weight = 1.0
    assert not layout.is_stale(bpy.context, field)


def test_density_follows_an_image():
    bpy.ops.mesh.primitive_plane_add(size=4)
    field = add_field(bpy.context.object, STILL)
    image = bpy.data.images.new("Mask", 2, 2, float_buffer=True)
    image.pixels = [channel for value in (0, 1, 0, 0) for channel in (value, value, value, 1)]
    field.headland_grass.density_image = image
    x, y, _ = own_knots(field)[:, 0].T
    assert min(x.min(), -y.max()) > -1e-5
    assert len(x) == pytest.approx(4 * 300, rel=0.08)


def test_steep_and_high_ground_stays_bare():
    ramp = add_terrain(8.0, lambda x, y: np.where(x < 0, 0.5 * x, 2.0 * x), vertices=5)
    x, _, z = own_knots(add_field(ramp, STILL, density=100, min_altitude=-1.5))[:, 0].T
    assert -0.05 < x.max() < 1e-5
    assert -1.5 - 1e-5 < z.min() < -1.3
    assert own_knots(add_field(ramp, STILL, density=100, max_altitude=-1.0))[:, 0, 2].max() < -1.0 + 1e-5


def test_objects_clear_the_grass_under_them_unless_they_are_overhead():
    field = add_field(inputs=STILL)
    before = own_knots(field)[:, 0]
    clearings = bpy.data.collections.new("Clearings")
    for place in ((0.6, 0, 0.2), (-0.7, 0, 2.0)):
        bpy.ops.mesh.primitive_cube_add(size=0.8, location=place)
        clearings.objects.link(bpy.context.object)
    field.headland_grass.clearings = clearings
    is_under = (np.abs(before[:, :2] - (0.6, 0)) < 0.4).all(axis=1)
    assert is_under.sum() > 150
    np.testing.assert_allclose(own_knots(field)[:, 0], before[~is_under], atol=1e-5)


def test_a_scene_in_centimetres_gets_the_same_grass(scene):
    def blades(units_per_metre):
        scene.unit_settings.scale_length = 1 / units_per_metre
        return own_knots(add_field(add_terrain(3.0 * units_per_metre), EVERY_BLADE)) / units_per_metre

    scene.frame_set(17)
    np.testing.assert_allclose(blades(1), blades(100), atol=1e-4)


def test_the_seed_alone_decides_the_field():
    terrain = add_terrain(3.0)
    first, again, other = (own_knots(add_field(terrain, STILL, seed=seed))[:500] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert np.abs(first - other).mean() > 0.05


def test_moving_the_ground_makes_the_field_stale_until_it_is_updated():
    field = add_field(inputs=STILL)
    terrain = find.setting(field, "Ground")
    terrain.name = "Renamed"
    set_inputs(field, {"Wind Speed": 1.0, "Height": 0.5})
    assert not layout.is_stale(bpy.context, field)
    terrain.location.z = 5.0
    assert layout.is_stale(bpy.context, field)
    select_only(bpy.context, terrain)
    bpy.ops.headland.grass_update()
    assert not layout.is_stale(bpy.context, field)
    np.testing.assert_allclose(own_knots(field)[:, 0, 2], 5.0, atol=1e-4)


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: add_mesh("Ground", [(0, 0, 0)]), {}, "'Ground' has no faces"),
        (lambda: add_terrain(2.0, lambda x, y: 9 * x), {}, "No grass can grow on 'Ground'"),
        (lambda: add_mesh("Ground", [(0, 0, 0), (1, 0, 0), (0, 0, 1)], [(0, 1, 2)]), {}, "No grass can grow"),
        (lambda: add_terrain(2.0), {"vertex_group": "Lush"}, "no vertex group 'Lush'"),
        (lambda: add_terrain(2.0, lambda x, y: x * np.nan), {}, "not a finite number"),
        (lambda: add_terrain(1e5), {"density": 500}, "GB of memory"),
    ],
)
def test_bad_ground_is_refused_and_leaves_nothing_behind(make, options, message):
    make()
    before = data_block_counts()
    with pytest.raises(RuntimeError, match=message):
        bpy.ops.headland.grass_add(**options)
    assert data_block_counts() == before


def test_a_preset_that_cannot_be_applied_changes_nothing():
    field = add_field(density=100)
    field.headland_grass.vertex_group = "Lush"
    before = data_block_counts(), layout.digest(field)
    with pytest.raises(RuntimeError, match="no vertex group"):
        bpy.ops.headland.grass_preset(preset="LAWN")
    assert (data_block_counts(), layout.digest(field)) == before
    assert (field.headland_grass.species, field.headland_grass.density) == ("MEADOW", 100)
