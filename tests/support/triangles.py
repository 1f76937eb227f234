"""Distances to triangles by libigl, one triangle at a time, so that no tree is involved."""

import igl
import numpy as np


def distances_to(corners, points):
    """(points, triangles) distances, for (m, 3, 3) corners and (q, 3) points."""
    face, points = np.array([[0, 1, 2]]), np.asarray(points, float)
    squared = [igl.point_mesh_squared_distance(points, each, face)[0] for each in np.asarray(corners, float)]
    return np.sqrt(np.column_stack(squared))
