"""How blades move: the tiles near a collider are simulated, a blade to each SIMD lane."""
