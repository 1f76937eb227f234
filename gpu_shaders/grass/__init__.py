"""Drawing a field of grass as instances of a tile."""
