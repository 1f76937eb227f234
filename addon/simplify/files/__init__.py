"""Simplifying mesh files."""

SUFFIXES = (".obj", ".ply", ".stl", ".glb", ".gltf", ".fbx", ".blend")
LEVEL_SUFFIXES = (".glb", ".gltf", ".fbx")  # The exported formats that keep a chain's levels apart.
