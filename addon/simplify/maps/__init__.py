"""Baking a source's look into maps for its simplified mesh."""
