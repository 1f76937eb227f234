"""Fog: TEA noise, the density field that is built on it, and the ground that it lies on."""
