"""Image-driven simplification: it looks better than QEM, from other views and to another renderer."""

import bpy
import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.addon.blender import meshes
from headland.addon.blender.parts import select_only
from headland.core import jobs
from headland.core.simplify.methods import image_driven, qem
from headland.core.simplify.model import Guides, Mesh
from headland.core.simplify.options import Goal
from headland.core.simplify.rasterising.a_buffer import NONE
from headland.core.simplify.rasterising.rendered_mesh import RenderedMesh, render_original
from support.scenes import add_mesh
from support.simplify import shapes
from support.simplify.pictures import difference, pictures
from support.simplify.remeshing import add_globe, imported, reduced, widest_uv_span
from support.simplify.shapes import simplified


@pytest.fixture
def small_pictures(monkeypatch):
    """For tests that are not about how good it looks."""
    monkeypatch.setattr(image_driven, "_SIDES", (64, 64))


def test_the_cow_looks_closer_than_with_qem():
    cow = shapes.surface(*imported("meshes/cow.obj"))
    wanted = pictures(cow, cow[0])
    ours, plain = (reduced(cow, 400, method=method) for method in ("IMAGE", "QEM"))
    assert len(ours[1]) <= len(plain[1]) <= 400
    assert difference(wanted, pictures(ours, cow[0])) < 0.93 * difference(wanted, pictures(plain, cow[0]))


@pytest.mark.usefixtures("small_pictures")
def test_colours_count_where_the_shape_is_flat():
    flag = add_mesh("Flag", *shapes.grid(33))
    x, y, _ = meshes.read_attribute(flag.data, "position").T
    red = np.clip(6 * (0.6 - np.hypot(x, y)), 0, 1)
    meshes.write_attribute(
        flag.data, "Colour", "FLOAT_COLOR", "POINT", np.column_stack([red, 1 - red, 0 * x, 1 + 0 * x])
    )

    def look(obj):
        return pictures(
            shapes.surface(obj), shapes.grid(2)[0], meshes.read_attribute(obj.data, "Colour")[:, :3]
        )

    wanted, errors = look(flag), {}
    for method in ("IMAGE", "QEM"):
        flag.hide_set(False)
        select_only(bpy.context, flag)
        errors[method] = difference(wanted, look(simplified(method=method, triangles=60)))
    assert errors["IMAGE"] < errors["QEM"]


@pytest.mark.usefixtures("small_pictures")
def test_hidden_parts_go_and_so_does_the_hidden_end_of_one_that_shows():
    positions, triangles = shapes.sphere(4)
    lumps = 1 + 0.2 * np.sin(9 * positions).prod(axis=1, keepdims=True)
    # The second is wholly inside the first, and of the third only a cap sticks out.
    parts = (positions, 0.25 * lumps * positions - (0.6, 0, 0), 0.6 * lumps * positions + (0.55, 0, 0))
    assembly = shapes.joined(*((each, triangles) for each in parts))

    def hidden_share(method):
        points, faces = reduced(assembly, 400, method=method)
        return np.mean(np.linalg.norm(points[faces], axis=2).max(axis=1) < 0.9)

    assert hidden_share("QEM") > 0.25
    assert hidden_share("IMAGE") < 0.05


@pytest.mark.usefixtures("small_pictures")
def test_locked_borders_and_protected_vertices_stay_whatever_the_threads():
    terrain = add_mesh("Terrain", *shapes.grid(17, shapes.hills))
    terrain.vertex_groups.new(name="Keep").add([100], 1.0, "REPLACE")
    before, results = shapes.surface(terrain), []
    for threads in (1, numba.config.NUMBA_NUM_THREADS):
        numba.set_num_threads(threads)
        terrain.hide_set(False)
        select_only(bpy.context, terrain)
        results.append(
            shapes.surface(simplified(method="IMAGE", triangles=120, lock_borders=True, protect="Keep"))
        )
    assert len(results[0].triangles) <= 120
    assert shapes.border_points(*results[0]) == shapes.border_points(*before)
    assert before.positions[100].tolist() in results[0].positions.tolist()
    assert all(map(np.array_equal, *results))


@pytest.mark.usefixtures("small_pictures")
def test_an_error_target_is_met_and_the_seam_holds():
    before = shapes.surface(add_globe())
    result = simplified(method="IMAGE", error=0.05)
    assert len(result.data.polygons) < len(before.triangles) / 3
    assert shapes.hausdorff(before, shapes.surface(result)) <= 0.05
    assert widest_uv_span(result.data) < 0.25


def total_error(buffers):
    is_drawn = buffers.fronts != NONE
    missing = np.count_nonzero(~is_drawn & (buffers.wanted_triangles != NONE))
    return buffers.values[buffers.fronts[is_drawn], 1].sum(dtype=float) + missing


@settings(max_examples=10)
@given(st.integers(0, 10_000))
def test_a_cost_is_the_change_that_rendering_everything_again_finds(seed):
    generator = np.random.default_rng(seed)
    positions, triangles = shapes.joined(shapes.sphere(2), shapes.cube((0.8, 0, 0)))
    positions = (0.5 * positions + generator.normal(0, 0.02, positions.shape)).astype(np.float32)
    mesh = Mesh(positions, triangles.astype(np.int32), np.zeros(len(positions), np.uint8), Guides())

    def rendered(reduction):
        rendered_mesh = RenderedMesh(jobs.run(render_original(mesh, 48)), reduction, 10)
        jobs.run(rendered_mesh.redraw())
        return rendered_mesh

    rendered_mesh = rendered(jobs.run(qem.reduce(mesh, Goal(80))))
    before, pairs = total_error(rendered_mesh.buffers), generator.permutation(rendered_mesh.triangles[:, :2])
    costs = jobs.run(rendered_mesh.costs(pairs, rendered_mesh.places(pairs)[0], is_rough=False))
    for edge in np.flatnonzero(np.isfinite(costs))[:, None]:
        if not rendered_mesh.collapse(
            pairs[edge], rendered_mesh.places(pairs[edge])[0], np.zeros(1, bool), 4
        )[0]:
            break
    jobs.run(rendered_mesh.redraw())
    assert len(rendered_mesh.triangles) < 80
    afresh = total_error(rendered(rendered_mesh.reduction()).buffers)
    assert (before + costs[edge[0]], total_error(rendered_mesh.buffers)) == pytest.approx(
        (afresh, afresh), abs=0.01
    )
