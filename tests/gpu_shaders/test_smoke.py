"""The GLSL twin of the shadow lookup."""

import numpy as np
import pytest

from headland.core import jobs
from headland.core.smoke import layers
from headland.core.smoke.lights import Light
from headland.core.smoke.shadow_map import cast_shadows
from headland.core.smoke.voxels import from_array
from headland.gpu_shaders import buffers
from headland.gpu_shaders.smoke.projection import UNIFORMS, Look, map_uniforms
from support.offscreen import evaluate_glsl
from support.shadow_maps import SampledMap

pytestmark = pytest.mark.usefixtures("gpu_context")


@pytest.mark.parametrize(("place", "is_local"), [((0.48, 0.6, 0.64), 0), ((9, 30, 12), 1), ((3, 4, 5), 1)])
def test_the_glsl_lookup_is_the_twin_of_the_formula(place, is_local):
    random = np.random.default_rng(0)
    light = Light(np.array(place, float), is_local, np.eye(3) * (1.0 if is_local else 0.05))
    voxels = from_array(random.random((8, 8, 8)), np.eye(4))
    (shadow,) = jobs.run(cast_shadows(voxels, 0.4, [light], layers.Quality(48, layers=6)))
    points = 4 + random.normal(size=(2000, 3)) * random.uniform(1, 20, (2000, 1))
    look = Look((1.0, 0.5, 0.2), (0.1, 0.0, 0.3), 0.8)
    uniforms = {name: (UNIFORMS[name], value) for name, value in map_uniforms(shadow, look).items()}
    items = np.column_stack([points - shadow.projector.origin, np.zeros(len(points))])
    textures = {"atlas": buffers.texture(layers.to_atlas(shadow.layers))}
    drawn = evaluate_glsl(
        "smoke/lookup.glsl", "vec4(shade(light_at(item.xyz)), 0.0)", items, uniforms, textures
    )
    expected = layers.shade(SampledMap(*shadow).light_at(points)[:, None], *map(np.array, look))
    assert (expected[:, 0] < 0.8).sum() > 100
    assert drawn[:, :3] == pytest.approx(expected, abs=1e-3)
