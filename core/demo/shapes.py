"""The demo's land, boulders and plume. Lengths are metres, and the sea is at z = 0."""

import numpy as np

from ..maths import mix, smoothstep

HOLLOW = (-26.0, 12.0)
BEACON = (30.0, 56.0)

# The land is these strokes joined: start, end and half-width.
_LAND = (
    ((-75.0, -90.0), (-90.0, 70.0), 62.0),  # the mainland
    ((-40.0, -54.0), (-10.0, -54.0), 29.0),  # the hill under the camera
    ((-45.0, 30.0), (31.0, 55.0), 22.0),  # the headland
    ((66.0, 52.0), (67.0, 53.0), 3.5),  # a stack off its tip
)
# Rises on a plain of 4 m: centre, radii and height.
_HILLS = (
    ((-24.0, -63.0), (54.0, 40.0), 18.0),
    ((14.0, 62.0), (56.0, 30.0), 16.5),
    ((-80.0, 62.0), (52.0, 44.0), 26.0),
    ((66.0, 52.0), (5.0, 5.0), 4.0),
)
_PLAIN, _SEA_BED = 3.5, -14.0


def roughness(points: np.ndarray, wavelength: float, octaves: int, seed: int) -> np.ndarray:
    """Fractal noise of about unit spread at (..., 2 or 3) points: each octave is a few warped plane waves."""
    random = np.random.RandomState(seed)  # Unlike default_rng, its numbers never change with NumPy's version.
    points = points.astype(np.float32)
    total = np.zeros(points.shape[:-1], np.float32)
    for octave in range(octaves):
        waves = random.normal(size=(points.shape[-1], 5))
        waves *= (
            random.uniform(0.7, 1.3, 5) * 2**octave * 2 * np.pi / wavelength / np.linalg.norm(waves, axis=0)
        )
        phases = points @ waves.astype(np.float32) + random.uniform(0, 2 * np.pi, 5).astype(np.float32)
        total += np.sin(phases + 0.8 * total[..., None]).sum(axis=-1) * np.float32(0.55 ** (octave + 1))
    return total


def land_height(points: np.ndarray) -> np.ndarray:
    """The ground's z at (..., 2) points, from the sea bed up the cliffs to the turf."""
    inland = 5.0 * np.log(sum(np.exp((width - _distance(points, a, b)) / 5.0) for a, b, width in _LAND))
    inland += 1.7 * roughness(points, 30.0, 5, seed=1)
    turf = _PLAIN + 0.45 * roughness(points, 34.0, 3, seed=2)
    for centre, radii, height in _HILLS:
        turf = turf + height * np.exp(-np.square((points - centre) / radii).sum(axis=-1))
    turf *= mix(0.8, 1.0, smoothstep(0.0, 16.0, inland))
    cliff = smoothstep(-3.5, 2.0, inland)
    ledges = 4.0 * cliff * (1.0 - cliff) * roughness(points, 5.0, 3, seed=3) * 0.05 * turf
    reefs = 0.6 * roughness(points, 9.0, 3, seed=4) * smoothstep(-14.0, -4.0, inland)
    sea_bed = mix(_SEA_BED, -0.6, smoothstep(-48.0, 3.0, inland)) + reefs
    return mix(sea_bed, turf, cliff) + ledges


def boulder(directions: np.ndarray, radius: float, seed: int) -> np.ndarray:
    """The (n, 3) points of a unit sphere, chipped flat in places and weathered."""
    facets = np.random.RandomState(seed).normal(size=(3, 26))
    facets /= np.linalg.norm(facets, axis=0) * 0.84
    reach = (1.0 + (np.maximum(directions @ facets, 0.0) ** 24).sum(axis=1)) ** (-1 / 24)
    return directions * (radius * (reach + 0.018 * roughness(directions, 1.1, 5, seed)))[:, None]


def plume(points: np.ndarray) -> np.ndarray:
    """Density from 0 to about 1 at (..., 3) points, for a fire at the origin in a wind along +x."""
    x, y, z = np.moveaxis(points, -1, 0)
    along = np.maximum(x + 0.5 * z, 0.0)
    radius = 0.7 + 0.135 * along
    rise = 1.6 * np.sqrt(np.maximum(x, 0.0) + 0.3)
    off_axis = np.hypot(y, np.minimum(np.abs(z - rise), np.hypot(x, z - np.clip(z, 0.0, rise)))) / radius
    near = (off_axis < 2.0) & (x > -1.5)
    billows = np.zeros_like(x)
    billows[near] = roughness(points[near], 8.0, 4, seed=5)
    body = smoothstep(1.0, 0.55, off_axis + 0.3 * billows * smoothstep(-2.0, 9.0, along)) * near
    return body * smoothstep(52.0, 22.0, x) / (1.0 + 0.22 * along)


def _distance(points: np.ndarray, start: tuple[float, float], end: tuple[float, float]) -> np.ndarray:
    stroke = np.subtract(end, start)
    share = np.clip((points - start) @ stroke / (stroke @ stroke), 0.0, 1.0)
    return np.linalg.norm(points - start - share[..., None] * stroke, axis=-1)
