"""Pages on which each triangle has a patch of pixels to itself, so that any material can be baked and read.

A triangle's longest side lies along a row of pixel centres, and its apex on a column of them. However thin
it is, each of its points then has a covered pixel beside it.
"""

from typing import NamedTuple

import numpy as np

_PAGE_SIDE = 1024
_LONGEST = 2048  # Pixels along a triangle.
_MOST_STRETCH = 100  # A patch's width over its height. Beyond it, the overhang would reach the next pixel.
_OVERHANG = 0.004  # Pixels by which the base passes its row and its ends, so that rounding loses none.


class Swatches(NamedTuple):
    side: int  # Of a page, in pixels.
    pages: np.ndarray  # (t,)
    corners: np.ndarray  # (t, 3, 2) in pixels, whose centres are at whole numbers
    boxes: np.ndarray  # (t, 2, 2) int: the first and the last pixel that each triangle may read

    def uvs(self) -> np.ndarray:
        return (self.corners + 0.5) / self.side


def lay_out(triangles: np.ndarray, pixel: float) -> Swatches:
    """Give each of (t, 3, 3) triangles a patch, on which a pixel covers at most the length `pixel`."""
    rows = np.arange(len(triangles))[:, None]
    lengths = np.linalg.norm(triangles[:, [1, 2, 0]] - triangles, axis=2)
    order = (lengths.argmax(axis=1)[:, None] + np.arange(3)) % 3
    start, end, apex = triangles[rows, order].transpose(1, 0, 2)
    base = np.maximum(lengths.max(axis=1), 1e-30)
    rise = np.linalg.norm(np.cross(end - start, apex - start), axis=1) / base
    width, height = (np.clip(np.ceil(each / pixel), 1, _LONGEST).astype(np.int64) for each in (base, rise))
    height = np.maximum(height, -(-width // _MOST_STRETCH))
    along = np.rint(np.einsum("ti,ti->t", apex - start, end - start) / base**2 * width)
    overhang = 2 * _OVERHANG * (1 + width / height)
    sizes = np.column_stack([width + 1, height + 1])
    side = int(max(min(1.2 * np.sqrt(sizes.prod(axis=1).sum()), _PAGE_SIDE), sizes.max()))
    pages, origins = _shelved(sizes, side)
    corners = np.empty((len(triangles), 3, 2))
    corners[rows, order, 0] = np.column_stack([-overhang, width + overhang, along])
    corners[rows, order, 1] = np.where([False, False, True], height[:, None] + 2 * _OVERHANG, -_OVERHANG)
    boxes = np.stack([origins, origins + np.column_stack([width, height])], axis=1)
    return Swatches(side, pages, corners + origins[:, None], boxes)


def _shelved(sizes: np.ndarray, side: int) -> tuple[np.ndarray, np.ndarray]:
    """Shelf-pack (t, 2) boxes from the tallest down. Returns each one's page and first pixel."""
    order = np.argsort(-sizes[:, 1], kind="stable")
    edges = np.concatenate([[0], np.cumsum(sizes[order, 0])])
    pages, origins = np.empty(len(sizes), np.int64), np.empty_like(sizes)
    first, page, level = 0, 0, 0
    while first < len(sizes):
        end, height = int(np.searchsorted(edges, edges[first] + side, "right")) - 1, sizes[order[first], 1]
        if level + height > side:
            page, level = page + 1, 0
        shelf = order[first:end]
        pages[shelf], origins[shelf, 0], origins[shelf, 1] = page, edges[first:end] - edges[first], level
        first, level = end, level + height
    return pages, origins


def read(swatches: Swatches, page: np.ndarray, triangles: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The (s, 3) colours at barycentric points, from a (side, side, 4) page whose alpha is coverage."""
    points = np.einsum("sk,ski->si", weights, swatches.corners[triangles])
    low, high = swatches.boxes[triangles].transpose(1, 0, 2)
    cells = np.clip(np.floor(points).astype(np.int64), low, high - 1)
    x, y = np.clip(points - cells, 1e-3, 1 - 1e-3).astype(np.float32).T
    pixels, first = page.reshape(-1, 4), cells[:, 1] * swatches.side + cells[:, 0]
    total = np.zeros((len(points), 4), np.float32)
    for offset, share in enumerate(((1 - x) * (1 - y), x * (1 - y), (1 - x) * y, x * y)):
        values = pixels.take(first + offset % 2 + offset // 2 * swatches.side, axis=0)
        total += values * (share * values[:, 3])[:, None]
    return total[:, :3] / np.maximum(total[:, 3:], 1e-12)
