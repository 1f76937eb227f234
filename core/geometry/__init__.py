"""Geometry that the tools share: BVH, frustum, height field and signed distance."""
