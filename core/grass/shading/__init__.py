"""How blades are drawn: level of detail (LOD), culling, wind and colour."""
