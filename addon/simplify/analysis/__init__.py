"""Examining meshes: which method suits them, and how far a result is from its source."""
