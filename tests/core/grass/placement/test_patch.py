import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from headland.core.grass.placement import patch
from support.grass import lengths_of


@settings(max_examples=5)
@given(
    species=st.sampled_from(sorted(patch.SPECIES)), clumping=st.floats(0, 1), seed=st.integers(0, 2**31 - 1)
)
def test_a_patch_has_the_papers_size_and_random_blades(species, clumping, seed):
    made = patch.generate(patch.SPECIES[species], clumping, seed)
    assert made.knots.shape == made.sides.shape == (16_384, 16, 3)
    assert not made.knots[:, 0].any()
    assert made.knots[..., 2].max(axis=1).mean() == pytest.approx(1.0, abs=1e-4)
    assert made.knots[:, 1:, 2].min() > 0.0
    assert lengths_of(made.knots).std() > 0.05
    assert np.linalg.norm(made.sides[:, 0], axis=1).std() > 0.03
    headings = np.histogram(np.arctan2(made.sides[:, 0, 1], made.sides[:, 0, 0]), 8)[0]
    np.testing.assert_allclose(headings, 16_384 / 8, rtol=0.1)


def test_clumping_draws_roots_together_and_leaves_no_grid():
    def spacing(roots):
        apart = np.linalg.norm(roots.reshape(-1, 64, 1, 2) - roots.reshape(-1, 1, 64, 2), axis=3)
        return np.sort(apart, axis=2)[..., 1].mean()

    even, tufted = (patch.generate(patch.SPECIES["MEADOW"], clumping, 0).roots for clumping in (0.0, 1.0))
    assert spacing(tufted) < 0.4 * spacing(even)
    for roots in (even, tufted):
        np.testing.assert_allclose(np.histogram(roots % 1.0, 8)[0], roots.size / 8, rtol=0.08)
