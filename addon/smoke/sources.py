"""The smoke of a Volume object or a gas domain, on the current frame."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Depsgraph, Object, VolumeGrids

from ...core.errors import HeadlandError
from ...core.smoke.gas_cache import cell_placement, read_layout
from ...core.smoke.voxels import Voxels, from_array, trimmed
from ..blender.fluids import gas_modifier
from .vdb_grids import file_identity, read_voxels

_LAST_NUMBER = re.compile(r"\d+(?=\D*$)")
_NO_FRAME = 2**31 - 1  # What Blender gives as the frame of a sequence that is not playing.
_LIVE_GRIDS = ("density", "flame", "heat", "temperature")


class Source(NamedTuple):
    identity: object  # Equal for equal voxels; None where only reading them would tell.
    read: Callable[[], Voxels | None]  # In the object's space.
    to_world: np.ndarray
    density_scale: float = 1.0


_NOTHING = Source("nothing", lambda: None, np.eye(4))


def current_source(smoke: Object, depsgraph: Depsgraph, grid: str) -> Source:
    evaluated = smoke.evaluated_get(depsgraph)
    if evaluated.hide_render or not evaluated.visible_shadow:
        return _NOTHING
    if not evaluated.is_evaluated:
        raise HeadlandError(f"'{smoke.name}' is disabled in viewports, so it cannot be read; enable it.")
    if smoke.type == "VOLUME":
        return _volume_source(smoke, evaluated, grid)
    return _gas_source(smoke, evaluated, depsgraph.scene.frame_current, grid)


def source_files(smoke: Object) -> list[Path]:
    """The files of every frame."""
    if smoke.type != "VOLUME":
        return sorted(_gas_file(smoke, 0).parent.glob("*.vdb"))
    path = _absolute(smoke.data.filepath, smoke.data)
    if not smoke.data.filepath or not path.parent.is_dir():
        return []
    if not smoke.data.is_sequence:
        return [path] if path.is_file() else []
    pattern = _LAST_NUMBER.sub("#", path.name)
    return sorted(each for each in path.parent.iterdir() if _LAST_NUMBER.sub("#", each.name) == pattern)


def live_voxels(values: np.ndarray, resolution: np.ndarray, bounds: np.ndarray) -> Voxels | None:
    """A solver's flat grid, x fastest, that fills the box of (n, 3) `bounds`. With noise it is finer."""
    shape = resolution * round((values.size / resolution.prod()) ** (1 / 3))
    placement = cell_placement(bounds.min(axis=0), np.ptp(bounds, axis=0) / shape)
    return trimmed(from_array(values.reshape(shape[::-1]).T, placement))


def _volume_source(smoke: Object, evaluated: Object, grid: str) -> Source:
    to_world = np.array(evaluated.matrix_world, float)
    scale = 1.0
    if smoke.data.render.space == "OBJECT":  # As Cycles does, so that scaling the object keeps its look.
        scale = np.sqrt(3.0) / max(float(np.linalg.norm(to_world[:3, :3].sum(axis=1))), 1e-12)
    grids = evaluated.data.grids
    if any(modifier.show_viewport for modifier in smoke.modifiers):
        return Source(None, lambda: _read_modified(smoke, grids, grid), to_world, scale)
    if not smoke.data.filepath:
        raise HeadlandError(f"The volume '{smoke.name}' has no file; open a VDB file in its data tab.")
    path = _absolute(smoke.data.filepath, smoke.data)
    if smoke.data.is_sequence:
        if grids.frame == _NO_FRAME:
            return _NOTHING
        path = path.with_name(_LAST_NUMBER.sub(lambda old: f"{grids.frame:0{len(old[0])}d}", path.name))
    if not path.is_file():
        raise HeadlandError(f"The file '{path}' of '{smoke.name}' is missing; find it, or check the frames.")
    return Source((file_identity(path), grid), lambda: read_voxels(path, [grid]), to_world, scale)


def _read_modified(smoke: Object, grids: VolumeGrids, name: str) -> Voxels | None:
    """Read a grid that modifiers made, through a temporary file, which is all that Blender offers."""
    grids.load()
    present = [grid.name for grid in grids]
    if not present:
        return None
    if name not in present:
        raise HeadlandError(
            f"'{smoke.name}' has no grid '{name}'; use one of its grids: {', '.join(present)}."
        )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder) / "smoke.vdb"
        if not grids.save(str(path)):
            raise HeadlandError(f"Cannot write the grids of '{smoke.name}' to '{folder}'; free some space.")
        return read_voxels(path, [name])


def _gas_source(smoke: Object, evaluated: Object, frame: int, grid: str) -> Source:
    modifier = gas_modifier(smoke)
    domain = modifier.domain_settings
    to_world = np.array(evaluated.matrix_world, float)
    if domain.cache_type != "REPLAY":
        frame -= domain.cache_frame_offset
    if not domain.cache_frame_start <= frame <= domain.cache_frame_end:
        return _NOTHING
    path = _gas_file(smoke, frame)
    if not path.is_file():
        is_solved = domain.cache_type == "REPLAY" or domain.cache_data_format != "OPENVDB"
        if is_solved and modifier.show_viewport:
            return Source(None, lambda: _read_live(smoke, evaluated, grid), to_world)
        if source_files(smoke):
            raise HeadlandError(f"The file '{path}' of '{smoke.name}' is missing; bake the domain again.")
        raise _not_baked(smoke)

    layout = read_layout(_cache_folder(smoke) / "config" / f"config_{frame:04d}.uni")
    if domain.use_adaptive_domain:  # Blender leaves such smoke where it was simulated.
        to_world[:3, 3] = layout.simulated_at
    has_noise = path.parent.name == "noise"
    placement = cell_placement(layout.corner, layout.cell / (domain.noise_scale if has_noise else 1))

    def read() -> Voxels | None:
        voxels = read_voxels(path, [f"{grid}_noise", grid] if has_noise else [grid])
        return voxels and voxels._replace(placement=placement)

    return Source((file_identity(path), grid, placement), read, to_world)


def _read_live(smoke: Object, evaluated: Object, grid: str) -> Voxels | None:
    if grid not in _LIVE_GRIDS:
        raise HeadlandError(f"'{smoke.name}' has no grid '{grid}'; use one of: {', '.join(_LIVE_GRIDS)}.")
    domain = gas_modifier(evaluated).domain_settings
    cells = getattr(domain, f"{grid}_grid")
    if not len(cells):
        raise _not_baked(smoke)
    values = np.empty(len(cells), np.float32)
    cells.foreach_get(values)
    return live_voxels(values, np.array(domain.domain_resolution), np.array(evaluated.bound_box))


def _not_baked(smoke: Object) -> HeadlandError:
    return HeadlandError(
        f"The gas domain '{smoke.name}' has no OpenVDB cache in '{_gas_file(smoke, 0).parent}'; "
        "bake it in the Physics tab first."
    )


def _gas_file(smoke: Object, frame: int) -> Path:
    kind = "noise" if gas_modifier(smoke).domain_settings.use_noise else "data"
    return _cache_folder(smoke) / kind / f"fluid_{kind}_{frame:04d}.vdb"


def _cache_folder(smoke: Object) -> Path:
    return _absolute(gas_modifier(smoke).domain_settings.cache_directory, smoke)


def _absolute(stored: str, owner: ID) -> Path:
    return Path(bpy.path.abspath(stored, library=owner.library))
