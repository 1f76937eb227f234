"""Shaders from .glsl files, in the form that OpenGL, Vulkan and Metal all accept."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUTexture

from ..core.errors import HeadlandError

_FOLDER = Path(__file__).parent
_INCLUDE = re.compile(r'^#include "(.+)"$', re.MULTILINE)
_NOTHING: Mapping[str, Any] = {}
# Widest first, which packs them under std140 without gaps. No vec3: Metal pads it differently.
_UNIFORM_TYPES = {
    "mat4": ("<f4", (4, 4)),
    "vec4": ("<f4", (4,)),
    "uvec4": ("<u4", (4,)),
    "vec2": ("<f4", (2,)),
    "float": ("<f4", ()),
    "int": ("<i4", ()),
}


def source(name: str) -> str:
    """A file's GLSL, with each `#include "path"` (from this folder) filled in once."""
    included: set[str] = set()

    def expand(path: str) -> str:
        if path in included:
            return ""
        included.add(path)
        return _INCLUDE.sub(lambda match: expand(match[1]), (_FOLDER / path).read_text(encoding="utf-8"))

    return expand(name)


class Program:
    """A vertex and a fragment shader, given as GLSL. The fragment shader writes `frag_colour`.

    `attributes`, `varyings` and `uniforms` map names to GLSL types. Uniforms are members of `u`, and may be
    arrays such as "vec4[16]": they travel in one buffer, as Vulkan has only 128 bytes of push constants.
    """

    def __init__(
        self,
        vertex: str,
        fragment: str,
        *,
        attributes: Mapping[str, str],
        uniforms: Mapping[str, str],
        varyings: Mapping[str, str] = _NOTHING,
        samplers: Sequence[str] = (),
    ) -> None:
        types: Any = gpu.types
        info = types.GPUShaderCreateInfo()
        self._values, declaration = _uniform_block(uniforms)
        self._matrices = {name for name, kind in uniforms.items() if kind == "mat4"}
        self._buffer = types.GPUUniformBuf(self._values.tobytes())
        info.typedef_source(declaration)
        info.uniform_buf(0, "HeadlandUniforms", "u")
        for slot, (name, kind) in enumerate(attributes.items()):
            info.vertex_in(slot, kind.upper(), name)
        for slot, name in enumerate(samplers):
            info.sampler(slot, "FLOAT_2D", name)
        if varyings:
            interface = types.GPUStageInterfaceInfo("headland_varyings")
            for name, kind in varyings.items():
                interface.smooth(kind.upper(), name)
            info.vertex_out(interface)
        info.fragment_out(0, "VEC4", "frag_colour")
        info.vertex_source(vertex)
        info.fragment_source(fragment)
        try:
            self._shader: Any = gpu.shader.create_from_info(info)
        except Exception as error:  # Blender raises a bare Exception.
            raise HeadlandError(
                "Its shader does not compile on this graphics driver; renders still work."
            ) from error

    def draw(
        self,
        batch: GPUBatch,
        uniforms: Mapping[str, Any],
        textures: Mapping[str, GPUTexture] = _NOTHING,
        instances: int = 1,
    ) -> None:
        """Uniforms keep their last values. A short vector or array is padded with zeros."""
        if instances < 1:  # To Blender, none means as many as the batch has.
            return
        for name, value in uniforms.items():
            field, given = self._values[name][0, ...], np.asarray(value)
            field[...] = 0
            field[tuple(slice(size) for size in given.shape)] = given.T if name in self._matrices else given
        self._buffer.update(self._values.tobytes())
        self._shader.bind()
        self._shader.uniform_block("u", self._buffer)
        for name, each in textures.items():
            self._shader.uniform_sampler(name, each)
        batch.draw_instanced(self._shader, instance_count=instances)
        # Blender remembers the bound shader by address, and would not bind a new one that reuses it.
        gpu.shader.unbind()


def _uniform_block(uniforms: Mapping[str, str]) -> tuple[np.ndarray, str]:
    """A record array with the block's layout, and its GLSL declaration."""
    parsed = [(name, *kind.rstrip("]").partition("[")[::2]) for name, kind in uniforms.items()]
    fields, members = [], []
    for name, kind, count in sorted(parsed, key=lambda each: list(_UNIFORM_TYPES).index(each[1])):
        if count and kind != "vec4":
            raise ValueError(f"Only vec4 arrays are laid out alike everywhere, not {kind} '{name}'")
        dtype, shape = _UNIFORM_TYPES[kind]
        fields.append((name, dtype, (int(count), *shape) if count else shape))
        members.append(f"{kind} {name}[{count}];" if count else f"{kind} {name};")
    for padding in range(-np.dtype(fields).itemsize % 16 // 4):
        fields.append((f"padding{padding}", "<f4", ()))
        members.append(f"float padding{padding};")
    return np.zeros(1, fields), "struct HeadlandUniforms {\n" + "\n".join(members) + "\n};\n"
