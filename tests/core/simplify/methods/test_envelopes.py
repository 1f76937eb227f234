"""Envelopes: within the tolerance either way, with the same genus and no new self-intersection."""

import bpy
import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from headland.addon.blender.console import captured_output
from headland.core.simplify.mesh.welding import weld
from support.data import real_input
from support.scenes import add_mesh
from support.simplify import bounds, shapes


def enveloped(mesh, **keywords):
    return bounds.reduced(mesh, "ENVELOPES", **keywords)


def test_a_machined_part_keeps_a_hard_tolerance():
    source = bounds.real_mesh("fandisk")
    error = 0.001 * bounds.diagonal(source)
    result = enveloped(source, error=error)
    assert 0.9 * error < bounds.hausdorff(result, source, 200_000) <= error
    assert len(result.triangles) < 0.05 * len(source[1])
    assert shapes.is_closed(result.triangles)
    assert shapes.euler_number(result.triangles) == 2
    assert bounds.crossings(result) == 0


def test_a_plate_thinner_than_the_tolerance_keeps_its_holes_and_its_two_sides():
    with captured_output():
        bpy.ops.wm.stl_import(filepath=str(real_input("meshes/1002_tray_bottom.STL")))
    source = shapes.surface(bpy.context.object)
    result = shapes.surface(shapes.simplified(method="ENVELOPES", error=4))
    assert len(result[1]) < 0.2 * len(source[1])
    assert bounds.hausdorff(result, source) <= 4
    assert shapes.is_closed(result[1])
    assert shapes.euler_number(result[1]) == -44
    assert bounds.crossings(result) == 0


def test_a_thin_shell_does_not_cut_through_its_own_inside():
    positions, triangles = shapes.sphere(4)
    turned = positions @ np.linalg.qr(np.random.default_rng(0).normal(size=(3, 3)))[0]
    source = shapes.joined((positions, triangles), (0.97 * turned, triangles[:, ::-1]))
    result = enveloped(source, error=0.1)
    assert bounds.crossings(source) == bounds.crossings(result) == 0
    assert len(result.triangles) < 0.25 * len(source[1])
    assert bounds.crossings(bounds.reduced(source, "DECIMATION", error=0.1)) > 0


def test_a_needle_far_narrower_than_any_sampling_stays():
    steps = np.concatenate([np.linspace(-1, -0.1, 6), [-1e-4, 0, 1e-4], np.linspace(0.1, 1, 6)])
    positions, triangles = shapes.grid(len(steps))
    positions[:, :2] = np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2)
    positions[len(positions) // 2, 2] = 0.0101
    result = enveloped((positions, triangles), error=0.01)
    assert bounds.hausdorff(result, (positions, triangles)) <= 0.01
    assert result.positions[:, 2].max() == 0.0101
    assert len(enveloped((positions, triangles), error=0.0102).triangles) < len(result.triangles) < 30


def test_a_disc_keeps_about_as_many_border_edges_as_its_tolerance_needs():
    """A chord that spans the angle 2a is 1 - cos a from the unit circle."""
    angles = np.linspace(0, 2 * np.pi, 512, endpoint=False)
    rim = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    fan = np.column_stack([np.full(512, 512), np.arange(512), np.roll(np.arange(512), -1)])
    source = np.vstack([rim, [0, 0, 0]]), fan
    result = enveloped(source, error=0.005)
    assert bounds.border_gap(result, source) <= 0.005
    fewest = np.pi / np.arccos(1 - 0.005)
    assert fewest <= len(result.positions) <= 2.1 * fewest


def test_a_count_finds_its_tolerance():
    source = bounds.real_mesh("spot")
    result = enveloped(source, triangles=600)
    tolerance = result.extra * weld(*source).size
    assert len(result.triangles) == 600
    assert 0.8 * tolerance < bounds.hausdorff(result, source) <= tolerance
    assert bounds.crossings(result) <= bounds.crossings(source)


def test_a_count_that_the_genus_forbids_says_why():
    result = enveloped(shapes.torus(0.3, 32, 12), triangles=8)
    assert shapes.euler_number(result.triangles) == 0
    assert bounds.crossings(result) == 0
    assert "no part, hole or seam" in result.obstacle


def test_the_tolerance_is_in_metres_at_the_objects_size(scene):
    scene.unit_settings.scale_length = 0.01
    obj = add_mesh("Ball", *shapes.sphere(4))
    obj.scale = (30, 10, 5)
    source = shapes.surface(obj)
    assert (
        0.3
        < bounds.hausdorff(shapes.surface(shapes.simplified(method="ENVELOPES", error=0.004)), source)
        <= 0.4
    )


@given(bounds.rough_meshes(), st.floats(-4, -0.7))
def test_any_mesh_stays_within_its_envelope(source, exponent):
    error = 10**exponent * bounds.diagonal(source)
    result = enveloped(source, error=error)
    assert bounds.hausdorff(result, source, 8000) <= error
    bounds.assert_same_topology(result, source)
    assert bounds.crossings(result) <= bounds.crossings(source)
    if not shapes.is_closed(source[1]):
        assert bounds.border_gap(result, source) <= error
