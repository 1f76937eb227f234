"""Meshes to simplify, and independent ways to measure the results."""
