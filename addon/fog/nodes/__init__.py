"""The fog's material, and the modifier of its hull."""
