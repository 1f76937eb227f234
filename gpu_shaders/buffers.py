"""Arrays as textures and batches."""

from typing import Any

import gpu
import numpy as np
from gpu.types import GPUBatch, GPUTexture

# Every back end allows this width, and lists that wrap at it are indexed by `list_texel` in lists.glsl.
LIST_WIDTH = 4096


def texture(pixels: np.ndarray) -> GPUTexture:
    """A float texture from (height, width) or (height, width, 2 or 4) values, bottom row first."""
    values = np.ascontiguousarray(pixels, np.float32)
    layout: Any = {1: "R32F", 2: "RG32F", 4: "RGBA32F"}[values.shape[2] if values.ndim == 3 else 1]
    types: Any = gpu.types
    data = types.Buffer("FLOAT", values.size, values.ravel())
    return types.GPUTexture((values.shape[1], values.shape[0]), format=layout, data=data)


def list_texture(items: np.ndarray) -> GPUTexture:
    """A texture that holds a list of (n, 4) values, however long."""
    padded = np.zeros((max(-(-len(items) // LIST_WIDTH), 1) * LIST_WIDTH, 4), np.float32)
    padded[: len(items)] = items
    return texture(padded.reshape(-1, LIST_WIDTH, 4))


def batch(primitive: str, attributes: dict[str, np.ndarray], indices: np.ndarray | None = None) -> GPUBatch:
    """A batch of "TRIS", "LINES", ... from (n, k) float attributes, and (m, corners) indices."""
    types: Any = gpu.types
    layout = types.GPUVertFormat()
    for name, values in attributes.items():
        layout.attr_add(id=name, comp_type="F32", len=values.shape[1], fetch_mode="FLOAT")
    vertices = types.GPUVertBuf(layout, len(next(iter(attributes.values()))))
    for name, values in attributes.items():
        vertices.attr_fill(name, np.ascontiguousarray(values, np.float32))
    if indices is None:
        return types.GPUBatch(type=primitive, buf=vertices)
    elements = types.GPUIndexBuf(type=primitive, seq=np.ascontiguousarray(indices, np.int32))
    return types.GPUBatch(type=primitive, buf=vertices, elem=elements)
