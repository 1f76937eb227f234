"""A source's materials and normals at given points of its surface. Cycles evaluates whatever varies."""

from typing import cast

import bpy
import numpy as np
from bpy.types import Image, Material, Mesh, Object, ShaderNodeTexImage

from ....core.errors import HeadlandError
from ....core.geometry.bvh_search import Hits
from ....core.jobs import Job, Step, portion
from ....core.simplify.maps import swatches
from ....core.simplify.model import NO_EDGES
from ....core.simplify.resample import Blend
from ...blender.images import read_pixels, write_pixels
from ...blender.meshes import read_array, write_attribute
from ...blender.scratch_scene import SCRATCH_NAME, ScratchScene, scratch_scene
from ..mesh.asset import Asset, Layer
from ..mesh.normals import NORMALS
from ..mesh.source import Source
from ..mesh.writing import write_asset
from .channels import CHANNELS, COLOUR, NORMAL, constant, emitting

POINTS_PER_STEP = 1 << 18
_SWATCH_UVS = "Headland Swatches"


def materials_of(obj: Object, asset: Asset) -> tuple[list[Material | None], np.ndarray]:
    """The material in each slot, which may be None, and each triangle's slot."""
    materials = [slot.material for slot in obj.material_slots] or [None]
    slots = asset.values("material_index")
    if slots is None:
        return materials, np.zeros(len(asset.triangles), np.int32)
    return materials, np.clip(slots[asset.faces], 0, len(materials) - 1)


def sample(obj: Object, source: Source, shown: Hits, texel: float) -> Job[dict[str, np.ndarray]]:
    """Each channel's (s, 3) values, with normals in the mesh's space. `texel` is a texel's width."""
    asset = source.asset
    materials, slots = materials_of(obj, asset)
    normals = read_array(obj.data.corner_normals, "vector", np.float32, 3)[asset.loops]
    shown_slots, values, varying = slots[shown.triangles], {}, {}
    used = np.flatnonzero(np.bincount(shown_slots)).tolist()
    for channel in CHANNELS:
        constants = [constant(material, channel) for material in materials]
        values[channel] = np.array([each or (0, 0, 0) for each in constants], np.float32)[shown_slots]
        if varied := [slot for slot in used if constants[slot] is None]:
            varying[channel] = varied
    colours, is_bare = _corner_colours(obj, asset), np.array([each is None for each in materials])
    for start in range(0, len(shown_slots), POINTS_PER_STEP):
        yield Step(0.1 * start / len(shown_slots), "Reading the source")
        batch = slice(start, start + POINTS_PER_STEP)
        blend = Blend(3 * shown.triangles[batch, None] + np.arange(3), shown.weights[batch])
        values[NORMAL][batch] = blend(normals)
        if colours is not None:
            np.copyto(values[COLOUR][batch], blend(colours), where=is_bare[shown_slots[batch], None])
    if varying:
        with scratch_scene(_stand_in(obj, asset, normals, slots)) as scratch:
            _set_up(scratch, obj, len(materials))
            job = _bake(scratch, source, materials, slots, varying, shown, texel, values)
            yield from portion(job, 0.1, 1.0)
    return values


def _corner_colours(obj: Object, asset: Asset) -> np.ndarray | None:
    """The colours that faces without a material are shown and exported with."""
    names = [each.name for each in obj.data.color_attributes]
    wanted = obj.data.attributes.default_color_name
    name = wanted if wanted in names else next(iter(names), None)
    for layer in asset.layers:
        if layer.name == name:
            return layer.values[asset.triangles.reshape(-1) if layer.domain == "POINT" else asset.loops, :3]
    return None


def _stand_in(obj: Object, asset: Asset, normals: np.ndarray, slots: np.ndarray) -> Mesh:
    """A triangulated copy of the source, with normals that make it shade the same."""
    layers = [
        *asset.layers_at(asset.loops, asset.faces, NORMALS, "material_index", "sharp_face"),
        Layer(NORMALS, "CORNER", "FLOAT_VECTOR", normals),
        Layer("material_index", "FACE", "INT", slots),
    ]
    triangulated = asset._replace(edges=NO_EDGES, wires=NO_EDGES, layers=layers, groups=[])
    return write_asset(triangulated, obj, SCRATCH_NAME)


def _set_up(scratch: ScratchScene, obj: Object, slot_count: int) -> None:
    scene, stand_in, mesh = scratch.scene, scratch.obj, scratch.mesh
    try:
        scene.render.engine = "CYCLES"  # type: ignore[assignment]
    except TypeError:
        raise HeadlandError(
            f"The materials of '{obj.name}' need Cycles to bake; enable that add-on."
        ) from None
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.device = 1, False, "CPU"
    scene.frame_current = bpy.context.scene.frame_current
    stand_in.shape_key_clear()
    if np.linalg.det(np.array(obj.matrix_world)):  # An animation may have shrunk it to nothing.
        stand_in.matrix_world = obj.matrix_world
    stand_in.color, stand_in.pass_index = obj.color, obj.pass_index
    while len(mesh.materials) < slot_count:
        mesh.materials.append(None)
    if not mesh.uv_layers:  # Or its textures would read the swatches' map.
        mesh.uv_layers.new(do_init=False)


def _bake(
    scratch: ScratchScene,
    source: Source,
    materials: list[Material | None],
    slots: np.ndarray,
    varying: dict[str, list[int]],
    shown: Hits,
    texel: float,
    values: dict[str, np.ndarray],
) -> Job[None]:
    """Overwrite `values` wherever a channel varies in a point's material."""
    is_needed = np.bincount(shown.triangles, minlength=len(slots)) > 0
    is_needed &= np.isin(slots, np.concatenate(list(varying.values())))
    needed, rows = np.flatnonzero(is_needed), np.cumsum(is_needed)[shown.triangles] - 1
    layout = swatches.lay_out(source.welded.original[source.asset.triangles[needed]], texel)
    image = scratch.temporary(
        bpy.data.images.new(SCRATCH_NAME, layout.side, layout.side, alpha=True, float_buffer=True)
    )
    image.colorspace_settings.is_data = True
    to_mesh = np.array(scratch.obj.matrix_world, np.float32)[:3, :3]
    page_count, pages = int(layout.pages.max()) + 1, layout.pages[rows]
    for index, (channel, varied) in enumerate(varying.items()):
        for slot, material in enumerate(materials):
            glowing = emitting(material, channel, scratch) if slot in varied else None
            scratch.mesh.materials[slot] = glowing and _aimed_at(image, glowing)
        is_wanted = np.isin(slots, varied)
        for page in range(page_count):
            points = np.flatnonzero(is_wanted[shown.triangles] & (pages == page))
            step = Step((index + page / page_count) / len(varying), f"Baking the {channel}")
            if not len(points):
                continue
            yield step
            uvs = np.full((len(slots), 3, 2), -1.0)
            uvs[needed[layout.pages == page]] = layout.uvs()[layout.pages == page]
            pixels = _bake_page(scratch, image, uvs)
            for start in range(0, len(points), POINTS_PER_STEP):
                yield step
                batch = points[start : start + POINTS_PER_STEP]
                found = swatches.read(layout, pixels, rows[batch], shown.weights[batch])
                values[channel][batch] = (2 * found - 1) @ to_mesh if channel == NORMAL else found


def _aimed_at(image: Image, material: Material) -> Material:
    """Blender bakes into each material's active image."""
    nodes = material.node_tree.nodes
    nodes.active = target = cast(ShaderNodeTexImage, nodes.new("ShaderNodeTexImage"))
    target.image, target.select = image, True
    return material


def _bake_page(scratch: ScratchScene, image: Image, uvs: np.ndarray) -> np.ndarray:
    write_attribute(scratch.mesh, _SWATCH_UVS, "FLOAT2", "CORNER", uvs)
    scratch.mesh.update()
    write_pixels(image, np.zeros((*image.size, 4), np.float32))
    try:
        with scratch.as_context():
            status = bpy.ops.object.bake(type="EMIT", margin=0, use_clear=False, uv_layer=_SWATCH_UVS)
    except RuntimeError as error:
        cause = str(error).strip().splitlines()[-1]
        raise HeadlandError(f"Cycles could not bake the materials ({cause}); use another method.") from None
    if status != {"FINISHED"}:
        raise HeadlandError("Cycles did not finish baking the materials; try again.")
    return np.nan_to_num(read_pixels(image), copy=False)
