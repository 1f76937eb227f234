"""The counts that the patch, the solver, the nodes and the shaders agree on."""

KNOTS = 16  # In a blade.
TILE_BLADES = 64
WINDOWS = 256  # Runs of `TILE_BLADES` in the patch.
# The other windows are these, turned by one, two and three right angles, so that four share a mesh.
UNTURNED_WINDOWS = WINDOWS // 4
UNTURNED_BLADES = UNTURNED_WINDOWS * TILE_BLADES
FILL_STEP = 16  # A thinned tile holds a multiple of this many blades, so that few meshes serve all tiles.
CUT_BITS = 16  # In each of the four floats that mark a tile's missing blades.
