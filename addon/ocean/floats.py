"""Making objects ride the water, with constraints and nodes that need no add-on.

A boat cannot both follow the water and make a wake in it: Blender sees a cycle. So a copy of the object, its
course, takes the motion on still water. A hidden probe sounds the water there, and the object follows both.
"""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Context, CopyTransformsConstraint, Object

from ...core.errors import HeadlandError
from ..blender import meshes, modifiers
from ..blender.parts import add_object, is_kind, stamp, target_of_kind
from ..scene.objects import world_bounds
from . import find, water
from .nodes.floats import float_group

_GROUP = "Water"


def make_float(context: Context, ocean: Object, objects: list[Object]) -> list[Object]:
    """Returns their courses."""
    for obj in objects:
        _require_can_float(ocean, obj)
    context.view_layer.update()
    level, spacing = water.world_corners(ocean)[:, 2].mean(), water.vertex_spacing(ocean)
    group, courses = float_group(), []
    for obj in objects:
        corners = world_bounds(obj)
        # What already stands in the water keeps its draught.
        is_afloat = corners[:, 2].min() <= level <= corners[:, 2].max()
        course, probe = _add_course(obj), _add_probe(context, obj)
        inputs = {
            "Ocean": ocean,
            "Course": course,
            "Waterline": level if is_afloat else obj.matrix_world.translation.z,
            "Footprint": max(0.7 * np.ptp(corners, axis=0)[:2].max(), 0.5 * spacing),
            "Grid Spacing": spacing,
        }
        modifiers.add_nodes_modifier(probe, "Ocean Float", group, inputs)
        _follow(obj, course, "Ocean Course")
        riding = _follow(obj, probe, "Ocean Float")
        riding.subtarget, riding.mix_mode = _GROUP, "BEFORE_SPLIT"
        _hand_over_boxes(obj, course)
        courses.append(course)
    find.surface_of(ocean).show_viewport = True  # The live preview alone leaves nothing to ride on.
    return courses


def stop_floating(obj: Object) -> None:
    """The object stays where its course was."""
    course, probe = target_of_kind(obj, find.COURSE), target_of_kind(obj, find.PROBE)
    helpers = {course, probe} - {None}
    for constraint in [each for each in obj.constraints if getattr(each, "target", None) in helpers]:
        obj.constraints.remove(constraint)
    if any(target_of_kind(other, find.COURSE) == course for other in bpy.data.objects if course):
        return  # A duplicate still follows them.
    if course:
        obj.matrix_basis = course.matrix_basis
        _share_action(course, obj)
        for child in course.children:
            _set_parent(child, obj)
    bpy.data.batch_remove(helpers)


def _require_can_float(ocean: Object, obj: Object) -> None:
    if obj.library:
        raise HeadlandError(f"'{obj.name}' is linked from another file; make it local first.")
    if obj.rigid_body:
        raise HeadlandError(f"'{obj.name}' is a rigid body, which places it; remove its rigid body first.")
    horizon = find.horizon_of(ocean)
    if horizon and modifiers.get_input(horizon, "Focus") in (obj, *obj.children_recursive):
        raise HeadlandError(
            f"The grid of '{ocean.name}' follows '{obj.name}' or its child; give it another Focus first."
        )


def _add_course(obj: Object) -> Object:
    course = obj.copy()
    course.name = f"{obj.name} Course"
    course.modifiers.clear()
    course.instance_type = "NONE"
    course.hide_render, course.display_type = True, "BOUNDS"
    stamp(course, find.COURSE)
    for collection in obj.users_collection:
        collection.objects.link(course)
    return course


def _add_probe(context: Context, obj: Object) -> Object:
    angles = np.arange(3) * math.tau / 3
    triangle = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(3)])
    name = f"{obj.name} Probe"
    probe = add_object(context, name, meshes.new_mesh(name, triangle, np.array([[0, 1, 2]])), find.PROBE)
    probe.vertex_groups.new(name=_GROUP).add([0, 1, 2], 1.0, "REPLACE")
    probe.rotation_euler.z = math.pi  # A constraint sees a vertex group turned half round from its object.
    probe.hide_render = probe.hide_viewport = True
    return probe


def _follow(obj: Object, target: Object, name: str) -> CopyTransformsConstraint:
    constraint: Any = obj.constraints.new("COPY_TRANSFORMS")
    constraint.name, constraint.target = name, target
    return constraint


def _hand_over_boxes(obj: Object, course: Object) -> None:
    for box in [child for child in obj.children_recursive if is_kind(child, find.BOX)]:
        if box.parent == obj:
            _set_parent(box, course)
        else:
            placed, box.parent = box.matrix_world.copy(), course
            box.matrix_parent_inverse = obj.matrix_world.inverted_safe()
            box.matrix_basis = placed


def _set_parent(child: Object, parent: Object) -> None:
    """To a parent in the same place as the last."""
    inverse, child.parent = child.matrix_parent_inverse.copy(), parent
    child.matrix_parent_inverse = inverse


def _share_action(source: Object, target: Object) -> None:
    """Keys that the artist has given to the course alone must outlive it."""
    action = source.animation_data and source.animation_data.action
    if action and action != (animation := target.animation_data_create()).action:
        animation.action = action
        if slot := getattr(source.animation_data, "action_slot", None):
            animation.action_slot = slot
