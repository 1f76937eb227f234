"""Blender's data as arrays and back, its versions, its console and its files."""
