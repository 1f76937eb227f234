"""Blender data to arrays and back: settings, node trees, materials, caches, previews, commands."""
