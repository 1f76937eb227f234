"""The grass benchmarks' scenes: Headland's fields, and Blender's own ways to make as many blades."""

import math
from typing import Any

import bpy
import numpy as np
from harness import empty_scene
from mathutils import Vector

from headland.addon.blender import meshes, modifiers, versions
from headland.addon.blender.parts import select_only
from headland.addon.grass.nodes import material
from headland.addon.grass.nodes.attributes import BLADE
from headland.addon.grass.species import PRESETS
from headland.addon.nodes import Tree, build_shader, node_group
from headland.core.grass.placement import patch
from headland.core.grass.sizes import KNOTS

MEADOW = PRESETS["MEADOW"]
SOIL = (0.05, 0.045, 0.02)


def side_for(blades: float) -> float:
    return math.sqrt(blades / MEADOW.density)


def add_ground(side: float) -> Any:
    """Gently rolling ground, alone in a new scene."""
    empty_scene()
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-side / 2, side / 2, 129)] * 2))
    positions = np.column_stack([x, y, 0.3 * np.sin(x / 6) * np.sin(y / 7)])
    mesh, soil = (
        meshes.new_mesh("Ground", positions, meshes.grid_faces(129, 129)),
        bpy.data.materials.new("Soil"),
    )
    build_shader(
        soil,
        lambda tree: tree.node(
            "ShaderNodeOutputMaterial", tree.node("ShaderNodeBsdfDiffuse", color=SOIL).out
        ),
    )
    mesh.materials.append(soil)
    return _add(mesh)


def add_field(blades: float) -> Any:
    add_ground(side_for(blades))
    bpy.ops.headland.grass_add()
    return bpy.context.object


def add_papers_scene(blades: float, density: float, count: int) -> Any:
    """A level field, with balls and crates half a metre across thrown into it at 3 m/s."""
    empty_scene()
    bpy.ops.mesh.primitive_plane_add(size=(side := math.sqrt(blades / density)))
    ground = bpy.context.object
    bpy.ops.headland.grass_add(density=density)
    field = bpy.context.object
    random = np.random.default_rng(0)
    select_only(bpy.context, ground)
    bpy.ops.rigidbody.object_add(type="PASSIVE")
    ground.rigid_body.collision_shape = "MESH"
    for number in range(count):
        place = (*random.uniform(-0.4 * side, 0.4 * side, 2), random.uniform(0.8, 2.0))
        if number % 2:
            bpy.ops.mesh.primitive_cube_add(size=0.5, location=place, rotation=random.uniform(0, 3, 3))
        else:
            bpy.ops.mesh.primitive_ico_sphere_add(radius=0.25, location=place)
        bpy.ops.rigidbody.object_add()
        bpy.context.object.rigid_body.collision_shape = "BOX" if number % 2 else "SPHERE"
        _throw(bpy.context.object, random.uniform(0.0, math.tau))
    return field


def _throw(body: Any, heading: float) -> None:
    """Animated for a few frames, and then let go."""
    body.keyframe_insert("location", frame=1)
    body.location.xy += Vector((math.cos(heading), math.sin(heading))) * (3.0 * 8 / 24)
    body.keyframe_insert("location", frame=9)
    for curve in versions.fcurves_of(body):
        curve.keyframe_points[0].interpolation = "LINEAR"
    for frame, is_held in ((1, True), (5, False)):
        body.rigid_body.kinematic = is_held
        body.rigid_body.keyframe_insert("kinematic", frame=frame)


def add_hair(ground: Any, count: int) -> Any:
    """Hair particles with as many knots as a blade, in the grass's material."""
    ground.data.materials.append(material.grass_material(1.0))
    system = ground.modifiers.new("Hair", "PARTICLE_SYSTEM").particle_system
    settings = system.settings
    settings.type, settings.count, settings.hair_length = "HAIR", count, MEADOW.height * 1.2
    settings.material = len(ground.data.materials)
    settings.hair_step, settings.render_step = KNOTS - 1, 4
    settings.use_advanced_hair, settings.factor_random = True, 0.03
    settings.radius_scale, settings.root_radius, settings.tip_radius = MEADOW.width, 1.0, 0.1
    return system


def add_scatter(ground: Any) -> None:
    """One instance for each blade, as scatter add-ons do it. The blade is the patch's most typical one."""
    blades = patch.generate(patch.SPECIES["MEADOW"], 0.0, 0)
    lengths = np.linalg.norm(np.diff(blades.knots, axis=1), axis=2)
    areas = (lengths * np.linalg.norm(blades.sides[:, 1:], axis=2)).sum(axis=1)
    measures = np.column_stack([blades.knots[..., 2].max(axis=1), lengths.sum(axis=1), areas])
    typical = np.abs(measures / measures.mean(axis=0) - 1.0).max(axis=1).argmin()
    edges = (
        blades.knots[typical, :, None] * MEADOW.height
        + blades.sides[typical, :, None] * np.array([[-1], [1]]) * MEADOW.width
    )
    mesh = meshes.new_mesh("Blade", edges.reshape(-1, 3), meshes.grid_faces(2, KNOTS))
    meshes.write_attribute(
        mesh,
        BLADE,
        "FLOAT_VECTOR",
        "POINT",
        np.array([(along, 0.5, 0.0) for along in np.repeat(patch.ALONG, 2)]),
    )
    mesh.materials.append(material.grass_material(1.0))
    modifier = modifiers.add_nodes_modifier(
        ground, "Scatter", _scatter_group(), {"Blade": bpy.data.objects.new("Blade", mesh)}
    )
    modifier.show_viewport = False


@node_group("Scatter", "benchmark_scatter", modifier=True)
def _scatter_group(tree: Tree) -> None:
    ground, blade = tree.input("Ground", "Geometry"), tree.input("Blade", "Object")
    points = tree.node("GeometryNodeDistributePointsOnFaces", ground, density=MEADOW.density).out
    heading = tree.node("FunctionNodeRandomValue", min=0.0, max=math.tau).out
    scale = tree.node("FunctionNodeRandomValue", min=0.7, max=1.3, seed=1).out
    source = tree.node("GeometryNodeObjectInfo", blade)["Geometry"]
    blades = tree.node(
        "GeometryNodeInstanceOnPoints",
        points,
        instance=source,
        rotation=tree.vector(0.0, 0.0, heading),
        scale=scale,
    )
    tree.output("Grass", tree.node("GeometryNodeJoinGeometry", [ground, blades.out]).out)


def set_up_shot(side: float) -> None:
    """From eye height in a corner, across the whole field, in Cycles at 640 by 360 and 4 samples."""
    scene = bpy.context.scene
    scene.camera = _add(bpy.data.cameras.new("Camera"))
    scene.camera.data.lens, scene.camera.data.clip_end = 18.0, 10_000.0
    scene.camera.location = (-side / 2, -side / 2, 2.0)
    scene.camera.rotation_euler = (math.radians(85), 0.0, math.radians(-45))
    _add(bpy.data.lights.new("Sun", "SUN")).rotation_euler = (0.8, 0.0, 1.0)
    scene.render.engine, scene.cycles.samples, scene.cycles.use_denoising = "CYCLES", 4, False
    scene.render.resolution_x, scene.render.resolution_y = 640, 360


def _add(data: Any) -> Any:
    obj = bpy.data.objects.new(data.name, data)
    bpy.context.scene.collection.objects.link(obj)
    select_only(bpy.context, obj)
    return obj
