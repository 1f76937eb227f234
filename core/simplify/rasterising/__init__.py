"""Rasterising a mesh as it is edited, for the image-driven method."""
