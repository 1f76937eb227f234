"""Real input, which lives beside the checkout because its licences keep it out of the project."""

from pathlib import Path

import numpy as np
import pytest

from headland.addon.blender import meshes
from support.scenes import add_mesh

PROJECT = Path(__file__).resolve().parents[2]
DATA = PROJECT.parent / "shared" / "data"


def real_input(name):
    """The path of a file such as "meshes/cow.obj". Skips the test where it is absent."""
    if not (DATA / name).exists():
        pytest.skip(f"needs ../shared/data/{name}")
    return DATA / name


def add_okushiri_terrain():
    """The Monai coast and its island, in metres about its centre, with the sea at z = 0 to the west."""
    longitude, latitude, height = np.loadtxt(real_input("terrain/okushiri_monai_MB05.xyz")).T
    columns = int(np.argmax(latitude != latitude[0]))
    metres_per_degree = 111_320
    east = (longitude - longitude.mean()) * metres_per_degree * np.cos(np.radians(latitude.mean()))
    north = (latitude - latitude.mean()) * metres_per_degree
    faces = meshes.grid_faces(columns, len(height) // columns)
    return add_mesh("Okushiri", np.column_stack([east, north, height]), faces)
