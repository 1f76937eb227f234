"""Fog as OpenVDB files."""

from contextlib import ExitStack
from pathlib import Path

from bpy.types import Context, Object, Scene

from ...core.errors import HeadlandError
from ...core.fog.volume import voxelise
from ...core.jobs import Job, portion
from ...core.storage.files import written_aside
from ..blender import vdb
from ..scene.clock import current_frame_kept, frame_range
from ..scene.units import metres_per_unit
from .reading import read_shape, read_volume

_DEFAULT_VOXELS_ACROSS = 256


def default_voxel_size(scene: Scene, fog: Object) -> float:
    """The size in metres at which 256 voxels span the fog's box."""
    return max(fog.dimensions[:2]) * metres_per_unit(scene) / _DEFAULT_VOXELS_ACROSS


def export_vdb(
    context: Context, fog: Object, path: Path, voxel_size: float | None, animation: bool
) -> Job[list[Path]]:
    """Write the current frame, or the scene's frames as NAME_0001.vdb and so on. `voxel_size` is in metres.

    No file is replaced until all are written.
    """
    scene = context.scene
    context.view_layer.update()
    if path.is_dir():
        raise HeadlandError(f"'{path}' is a folder; give a file name.")
    if voxel_size is not None and not 0.0 < voxel_size <= max(fog.dimensions[:]) * metres_per_unit(scene):
        raise HeadlandError(
            f"A voxel size of {voxel_size:g} m does not fit '{fog.name}'; give a smaller one."
        )
    if not path.parent.is_dir():
        raise HeadlandError(f"There is no folder '{path.parent}'; make it, or choose another.")
    size = (voxel_size or default_voxel_size(scene, fog)) / metres_per_unit(scene)
    stem = path.name.removesuffix(".vdb")
    frames = frame_range(scene) if animation else [scene.frame_current]
    paths = [path.with_name(f"{stem}_{frame:04d}.vdb" if animation else f"{stem}.vdb") for frame in frames]
    shape = read_shape(fog)
    with ExitStack() as unfinished, current_frame_kept(scene):
        for done, (frame, target) in enumerate(zip(frames, paths, strict=True)):
            if animation:
                scene.frame_set(frame)
            sampling = voxelise(read_volume(fog, context.evaluated_depsgraph_get(), shape), size)
            voxels, matrix = yield from portion(sampling, done / len(paths), (done + 1) / len(paths))
            vdb.write_density(unfinished.enter_context(written_aside(target)), voxels, matrix)
    return paths
