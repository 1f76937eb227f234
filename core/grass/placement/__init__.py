"""Where blades stand: the patch of blades, the ground under them, and the tiles that are laid over it."""
