"""The one material of a baked mesh, wired as the glTF exporter expects, and its packed maps."""

import bpy
import numpy as np
from bpy.types import Image, Material

from ....core.jobs import Job, Step
from ....core.storage.files import safe_name
from ...blender.images import write_pixels
from ...blender.parts import stamp
from ...blender.versions import BARE_SURFACE_SHINES
from ...nodes import Node, Tree, new_material
from ..find import BAKED_MATERIAL_KIND, MAP_KIND
from .channels import ALPHA, COLOUR, EMISSION, FINISH, NORMAL, surface_shader

_UNIFORM = 1 / 512  # A channel that varies less needs no map.
_BAKED_INPUTS = {"Base Color", "Metallic", "Roughness", "Alpha", "Emission Color", "Emission Strength"}
_COPIED_SETTINGS = ("use_backface_culling", "surface_render_method")


def baked_material(
    name: str, values: dict[str, np.ndarray], pixels: np.ndarray, size: int, main: Material | None
) -> Job[Material]:
    """A material from each channel's (s, 3) `values` at the (s,) `pixels`. Normals are in tangent space.

    What is not baked, such as a coat, comes from the `main` material, which may be None.
    """
    finish, alpha = values[FINISH], values[ALPHA][:, 0]
    glow = max(float(values[EMISSION].max()), 1.0)
    is_opaque = alpha.min() >= 1 - _UNIFORM
    contents = {
        "color": lambda: np.column_stack([_srgb(values[COLOUR]), *([] if is_opaque else [alpha])]),
        "normal": lambda: values[NORMAL] * 0.5 + 0.5,
    }
    if _varies(finish):  # In glTF's own order, so that the exporter takes the map as it is.
        contents["finish"] = lambda: np.column_stack([np.ones_like(alpha), finish[:, :2]])
    if _varies(values[EMISSION]):
        contents["emission"] = lambda: _srgb(values[EMISSION] / glow)
    maps: dict[str, Image] = {}
    for channel, content in contents.items():
        yield Step(len(maps) / len(contents), "Packing the maps")
        maps[channel] = _packed(name, channel, content(), pixels, size)

    def build(tree: Tree) -> None:
        shader = tree.node("ShaderNodeBsdfPrincipled")
        _copy_other_inputs(surface_shader(main), shader)
        textures = {channel: tree.node("ShaderNodeTexImage", image=image) for channel, image in maps.items()}
        shader.set(
            base_color=textures[COLOUR]["Color"],
            alpha=None if is_opaque else textures[COLOUR]["Alpha"],
            normal=tree.node("ShaderNodeNormalMap", color=textures[NORMAL]["Color"]).out,
            roughness=float(finish[0, 0]),
            metallic=float(finish[0, 1]),
            emission_color=textures[EMISSION]["Color"] if EMISSION in maps else values[EMISSION][0] / glow,
            emission_strength=glow if values[EMISSION].any() else 0.0,
        )
        if FINISH in maps:
            parts = tree.node("ShaderNodeSeparateColor", textures[FINISH]["Color"])
            shader.set(roughness=parts["Green"], metallic=parts["Blue"])
        tree.node("ShaderNodeOutputMaterial", shader.out)
        tree.raw.nodes.active = textures[COLOUR].raw  # Solid view's Texture mode shows this one.

    material = new_material(f"{name}_baked", build, BAKED_MATERIAL_KIND)
    material.diffuse_color = (*np.clip(values[COLOUR].mean(axis=0, dtype=np.float64), 0, 1), 1.0)
    for setting in _COPIED_SETTINGS if main else ():
        setattr(material, setting, getattr(main, setting))
    return material


def _varies(values: np.ndarray) -> bool:
    return bool((np.abs(values - values[0]) > _UNIFORM).any())


def _srgb(linear: np.ndarray) -> np.ndarray:
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)


def _copy_other_inputs(original: bpy.types.Node | None, shader: Node) -> None:
    if original is not None and original.type == "BSDF_PRINCIPLED":
        for old, new in zip(original.inputs, shader.raw.inputs, strict=True):
            if not old.is_linked and old.name not in _BAKED_INPUTS:
                new.default_value = old.default_value  # type: ignore[attr-defined]
    elif original.type in {"BSDF_DIFFUSE", "EMISSION"} if original else not BARE_SURFACE_SHINES:
        shader.set(specular_ior_level=0.0)


def _packed(name: str, channel: str, values: np.ndarray, pixels: np.ndarray, size: int) -> Image:
    """A packed 8-bit PNG of (s, 3 or 4) values. Unused pixels get their mean, which small mipmaps show."""
    width = values.shape[1]
    content = np.ones((size * size, 4), np.float32)
    content[:, :width] = values.mean(axis=0, dtype=np.float64)
    content[pixels, :width] = np.clip(values, 0, 1)
    is_data = channel in {NORMAL, FINISH}
    image = bpy.data.images.new(f"{name[:48]}_{channel}", size, size, alpha=width == 4, is_data=is_data)
    stamp(image, MAP_KIND)
    image.alpha_mode = "CHANNEL_PACKED"
    write_pixels(image, content)
    image.pack()
    # Unpacking writes to this path, so each image needs its own.
    image.filepath_raw = image.packed_files[0].filepath = f"//textures/{safe_name(image.name)}.png"
    return image
