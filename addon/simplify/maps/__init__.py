"""Baking a source's look into maps for its simplified mesh."""

MAP_KIND = "simplify_map"

ATLAS = "UVMap"
