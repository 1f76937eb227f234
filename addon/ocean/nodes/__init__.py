"""The ocean's node groups.

Each box's modifier adds a few points that describe it. The Ocean Surface modifier, last in the stack, reads
them, moves the water once and removes them. So every box sees the rest surface, and one pass serves them all.
"""
