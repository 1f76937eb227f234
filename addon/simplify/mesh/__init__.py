"""A Blender mesh as arrays and back, with all its attributes carried over to the simplified surface."""
