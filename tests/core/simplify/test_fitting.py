"""What brings a result closer to its source than quadrics alone do."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.addon.blender.meshes import read_attribute, write_attribute
from headland.core import jobs
from headland.core.simplify import pipeline, qem
from headland.core.simplify.fitting.fit import fit
from headland.core.simplify.mesh.welding import weld
from headland.core.simplify.model import Guides, Reduction, corners_of
from headland.core.simplify.options import Goal
from support.scenes import add_mesh
from support.simplify import shapes


def fitted_roof(is_marked):
    """A roof whose ridge runs along x = -y, from a coarse grid whose diagonals all cross it."""
    fine, coarse = (shapes.grid(side, lambda x, y: -0.3 * np.abs(x + y)) for side in (33, 5))
    quads = np.column_stack([fine[1][:1024], fine[1][1024:, 2]])
    welded = weld(fine[0], shapes.triangulated(np.roll(quads, 1, axis=1)))
    mesh = pipeline.prepare(welded, Guides(), Goal())
    gaps = np.linalg.norm(fine[0][:, None] - coarse[0], axis=2)
    sources, merged_into = (gaps.argmin(axis=axis).astype(np.int32) for axis in (0, 1))
    faces = np.zeros(len(coarse[1]), np.int32)
    start = Reduction(mesh.positions[sources], coarse[1], sources, faces, corners_of(faces), merged_into)
    result = jobs.run(fit(mesh, start, np.full(len(sources), is_marked)))
    return shapes.hausdorff(mesh[:2], result[:2]), np.array_equal(result.triangles, coarse[1])


def test_edges_that_cross_a_ridge_are_turned_along_it():
    error, is_unflipped = fitted_roof(is_marked=False)
    assert error < 1e-5
    assert not is_unflipped


def test_seams_and_creases_are_never_turned():
    assert fitted_roof(is_marked=True)[1]


@pytest.mark.parametrize("quality", ["FAST", "BEST"])
def test_a_spike_keeps_its_length(quality):
    """A ball with a needle drawn out of it, which has many rings and almost no area."""
    positions, triangles = shapes.sphere(6)
    beyond = np.clip((positions[:, 2] - 0.98) / 0.02, 0, 1)
    positions[beyond > 0, :2] *= 0.1 * (1 - beyond[beyond > 0, None]) ** 0.5
    positions[:, 2] += 0.5 * beyond
    tip = qem(positions, triangles, 200, quality=quality).positions[:, 2].max()
    assert tip - 1 == pytest.approx(0.5, rel=0.1)  # Quadrics alone leave a tenth of it.


@settings(max_examples=10)
@given(st.integers(0, 10**6), st.integers(20, 600))
def test_fitting_leaves_a_lumpy_ball_closed_and_facing_out(seed, target):
    positions, triangles = shapes.sphere(4)
    positions *= np.random.default_rng(seed).uniform(0.99, 1.01, (len(positions), 1))
    result = qem(positions, triangles, target, quality="BEST")
    assert shapes.is_closed(result.triangles)
    assert shapes.euler_number(result.triangles) == 2
    assert (np.linalg.det(result.positions[result.triangles]) > 0).all()


def test_turned_edges_have_the_values_of_those_around_them():
    source = add_mesh("Hills", *shapes.grid(41, shapes.hills))
    write_attribute(source.data, "wear", "FLOAT", "EDGE", np.full(len(source.data.edges), 0.75))
    assert set(read_attribute(shapes.simplified(ratio=0.2, quality="BEST").data, "wear")) == {0.75}
