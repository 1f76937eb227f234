"""Hierarchies that give any level of detail: vertex splits, and the vertex tree."""
