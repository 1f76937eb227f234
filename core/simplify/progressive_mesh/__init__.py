"""Progressive meshes: half-edge collapses, recorded as the vertex splits that undo them."""
