"""Meshes to simplify, and ways to inspect them that share no code with Headland."""

from collections import Counter

import bmesh
import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from headland.addon.blender import meshes
from headland.addon.scene import objects
from support.scenes import add, evaluated

METHODS = ("QEM", "CLUSTER")


def grid(side=33, height=lambda x, y: 0 * x, left=-1.0):
    """A square from (left, -1), two units wide."""
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(left, left + 2, side), np.linspace(-1, 1, side)))
    return np.column_stack([x, y, height(x, y)]), triangulated(meshes.grid_faces(side, side))


def hills(x, y):
    return 0.1 * np.sin(3 * x) * np.cos(4 * y) + 0.03 * np.sin(9 * x + 5 * y)


def triangulated(quads):
    return np.concatenate([quads[:, :3], quads[:, [0, 2, 3]]])


def sphere(subdivisions=4):
    editable = bmesh.new()
    bmesh.ops.create_icosphere(editable, subdivisions=subdivisions, radius=1)
    positions = np.array([vertex.co for vertex in editable.verts])
    return positions, np.array([[vertex.index for vertex in face.verts] for face in editable.faces])


def torus(thickness, around=128, across=16):
    """With split vertices along both seams."""
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, around + 1), np.linspace(0, 2 * np.pi, across + 1))
    radius = 1 + thickness * np.cos(v)
    positions = np.stack([radius * np.cos(u), radius * np.sin(u), thickness * np.sin(v)], axis=-1)
    return positions.reshape(-1, 3), triangulated(meshes.grid_faces(around + 1, across + 1))


def cube(centre=(0, 0, 0), size=1.0):
    corners = np.indices((2, 2, 2)).reshape(3, -1).T - 0.5
    quads = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
    return corners * size + centre, triangulated(quads)


def joined(*parts):
    starts = np.cumsum([0, *(len(positions) for positions, _ in parts)])
    triangles = [each + start for (_, each), start in zip(parts, starts, strict=False)]
    return np.concatenate([positions for positions, _ in parts]), np.concatenate(triangles)


def soup(positions, triangles):
    return positions[triangles].reshape(-1, 3), np.arange(triangles.size).reshape(-1, 3)


def add_monkey(levels=2):
    bpy.ops.mesh.primitive_monkey_add()
    coarse = bpy.context.object
    coarse.modifiers.new("Subdivision", "SUBSURF").levels = levels
    mesh = bpy.data.meshes.new_from_object(evaluated(coarse))
    bpy.data.objects.remove(coarse)
    return add("Monkey", mesh)


def simplified(**keywords):
    assert bpy.ops.headland.simplify(**keywords) == {"FINISHED"}
    result = bpy.context.active_object
    assert not result.data.copy().validate(), "Blender had to repair the result"
    return result


def surface(obj):
    """With modifiers and shape keys, in world space."""
    return objects.world_surface(obj, bpy.context.evaluated_depsgraph_get())


def edge_uses(triangles):
    sides = (frozenset((a, b)) for x, y, z in triangles.tolist() for a, b in ((x, y), (y, z), (z, x)))
    return Counter(sides)


def is_closed(triangles):
    return set(edge_uses(triangles).values()) == {2}


def euler_number(triangles):
    return len(np.unique(triangles)) - len(edge_uses(triangles)) + len(triangles)


def border_points(positions, triangles):
    vertices = {vertex for edge, uses in edge_uses(triangles).items() if uses == 1 for vertex in edge}
    return {tuple(positions[vertex]) for vertex in vertices}


def part_count(triangles):
    parts = []
    for triangle in map(set, triangles.tolist()):
        touched = [part for part in parts if part & triangle]
        parts = [part for part in parts if not part & triangle] + [triangle.union(*touched)]
    return len(parts)


def area_normals(positions, triangles):
    a, b, c = positions[triangles.T]
    return np.cross(b - a, c - a) / 2


def distances(start, end, count=3000):
    """By Blender's own tree, from random points of one surface and then from its vertices, to another."""
    positions, triangles = start
    generator = np.random.default_rng(1)
    areas = np.linalg.norm(area_normals(positions, triangles), axis=1)
    chosen = positions[generator.choice(triangles, count, p=areas / areas.sum())]
    points = np.einsum("sk,ski->si", generator.dirichlet((1, 1, 1), count), chosen)
    tree = BVHTree.FromPolygons(end[0].tolist(), end[1].tolist())
    return np.array([tree.find_nearest(point)[3] for point in (*points, *positions[np.unique(triangles)])])


def hausdorff(first, second):
    return max(distances(first, second).max(), distances(second, first).max())


def rms(first, second, count=3000):
    both = [distances(*pair, count)[:count] for pair in ((first, second), (second, first))]
    return np.sqrt(np.mean(np.square(both)))
