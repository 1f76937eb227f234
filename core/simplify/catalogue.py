"""The table of methods, from which the operator, the panel and the command take their choices.

It imports no NumPy, as enabling Headland reads it.
"""

from typing import NamedTuple

_COMPILED_WITH_THE_TOOL = ("qem", "cluster")


class Method(NamedTuple):
    module: str  # In `methods`.
    label: str
    description: str
    options: tuple[str, ...] = ()  # The fields of `Options` that it reads, and not every method does.
    refuses: tuple[str, ...] = ()  # The fields that it cannot honour.
    always_runs: bool = False  # Even on a mesh within its target, as it does more than lighten it.

    @property
    def kernel_group(self) -> str:
        return "simplify" if self.module in _COMPILED_WITH_THE_TOOL else f"simplify.methods.{self.module}"


# Saved files hold a method's position in this table, so new ones go last.
METHODS = {
    "QEM": Method(
        "qem",
        "Quadric Error",
        "Collapse the edges that change the shape least. The best choice for most models",
        ("quality", "keep_topology", "merge_distance"),
    ),
    "CLUSTER": Method(
        "cluster",
        "Vertex Clustering",
        "Merge all the vertices in each cell of space. Rougher, very fast, and at home with broken meshes",
        ("cells", "placement", "keep_edges"),
        ("keep_topology",),
    ),
    "DECIMATION": Method(
        "decimation",
        "Vertex Decimation",
        "Remove the vertices that add nothing, and move none of the others",
        ("feature_angle",),
    ),
    "ENVELOPES": Method(
        "envelopes",
        "Envelopes",
        "Stay within a hard tolerance, keep every hole and never cross the surface. For CAD and printing",
        refuses=("symmetry",),
    ),
    "APPEARANCE": Method(
        "appearance",
        "Appearance-Preserving",
        "Make a game asset, with the lost detail baked into normal and colour maps",
        ("map_size",),
        ("symmetry",),
        always_runs=True,
    ),
    "IMAGE": Method(
        "image_driven",
        "Image-Driven",
        "Keep triangles only where they show from outside, so that hidden insides go",
        refuses=("keep_topology", "symmetry"),
    ),
    "VOXEL": Method(
        "voxel",
        "Voxel Shell",
        "Make one closed shell of an assembly, without its small holes",
        ("filter_width", "voxels"),
        ("keep_topology", "lock_borders", "symmetry"),
        always_runs=True,
    ),
    "MULTIRESOLUTION": Method(
        "multiresolution",
        "Multiresolution",
        "Make a base mesh with levels of subdivision detail",
        ("subdivisions",),
        ("lock_borders", "symmetry"),
        always_runs=True,
    ),
    "PROGRESSIVE": Method(
        "progressive",
        "Progressive Mesh",
        "Make a mesh with a detail slider, which can also follow the camera",
        refuses=("symmetry",),
        always_runs=True,
    ),
    "HIERARCHY": Method(
        "hierarchy",
        "Scene Hierarchy",
        "Fit all the selected meshes together to the camera and a triangle budget",
        ("silhouette_share",),
        ("keep_topology", "symmetry"),
    ),
}
