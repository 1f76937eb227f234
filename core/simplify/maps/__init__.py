"""Texels, for baking a source's look into maps."""
