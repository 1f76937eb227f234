"""Geometry that several methods share: quadrics, clustering cells and bounding volumes."""
