"""Baking a source's look into maps for its simplified mesh."""

# Stamps.
MATERIAL_KIND = "simplify_baked_material"
MAP_KIND = "simplify_map"

ATLAS = "UVMap"
