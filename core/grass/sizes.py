"""The counts that the patch, the solver, the nodes and the shaders agree on."""

KNOTS = 16  # In a blade.
TILE_BLADES = 64
WINDOWS = 256  # Runs of `TILE_BLADES` in the patch.
PATCH_BLADES = WINDOWS * TILE_BLADES
FILL_STEP = 16  # A thinned tile holds a multiple of this many blades, so that few meshes serve all tiles.
CUT_BITS = 16  # In each of the four floats that mark a tile's missing blades.
