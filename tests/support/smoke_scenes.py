"""Smoke, the ground under it, and ways to measure the light there."""

import shutil

import bpy
import numpy as np

from headland.addon.bakes import caches
from headland.addon.blender import vdb, versions
from headland.addon.blender.parts import select_only
from headland.addon.nodes import build_shader
from headland.addon.smoke.find import PROJECTORS, STILL_FRAME, light_stream, shadow_of
from headland.core.smoke import record
from headland.core.smoke.layers import Spacing
from headland.core.smoke.projector import Projector
from support.data import real_input
from support.rendering import render
from support.scenes import add, add_camera, add_terrain
from support.shadow_maps import SampledMap, from_atlas

UNDER_THE_CUBE = np.zeros((1, 3))


def add_volume(path, density=1.0):
    volume = add("Smoke", bpy.data.volumes.new("Smoke"))
    volume.data.filepath = str(path)
    volume.visible_camera = False
    set_shader(volume, lambda tree: tree.node("ShaderNodeVolumePrincipled", density=density).out)
    return volume


def set_shader(obj, shader):
    material = bpy.data.materials.new(obj.name)
    socket = "volume" if obj.type == "VOLUME" else "surface"

    def build(tree):
        result = shader(tree)
        if socket == "volume" and bpy.app.version >= (5, 3):
            # There Cycles loads no grid that only a Principled Volume names, so a faint glow asks for it.
            glow = tree.node(
                "ShaderNodeEmission", strength=tree.node("ShaderNodeVolumeInfo")["Density"] * 1e-9
            )
            result = tree.node("ShaderNodeAddShader", result, glow.out).out
        tree.node("ShaderNodeOutputMaterial", **{socket: result})

    build_shader(material, build)
    obj.data.materials.clear()
    obj.data.materials.append(material)
    return material


def write_box(path, values, corner=(-0.5, -0.5, 1.0), voxel=1 / 16):
    placement = np.diag([voxel, voxel, voxel, 1.0])
    placement[:3, 3] = np.add(corner, voxel * (0.5 - versions.VOXEL_SHIFT))
    vdb.write_density(path, values, placement)
    return path


def add_cube(folder, density=1.0):
    """A metre of smoke, a metre above the origin."""
    return add_volume(write_box(folder / "cube.vdb", np.ones((16, 16, 16))), density)


def add_puff(folder, density=3.0):
    x, y, z = np.meshgrid(*[np.linspace(-1, 1, 32)] * 3)
    return add_volume(
        write_box(folder / "puff.vdb", np.maximum(1 - x * x - y * y - z * z, 0), voxel=1 / 32), density
    )


def add_white_plate(size, location=(0, 0, 0)):
    active = bpy.context.view_layer.objects.active
    plate = add_terrain(size, vertices=2)
    plate.location = location
    set_shader(plate, lambda tree: tree.node("ShaderNodeBsdfDiffuse", color=(1, 1, 1)).out)
    if active:
        select_only(bpy.context, active)
    return plate


def look_down(width, centre=(0, 0, 0), size=48, height=0.01):
    """Ground and a camera over it, for direct light alone. Returns the ground's point in each pixel."""
    add_white_plate(2 * width, centre)
    add_camera(np.add(centre, (0, 0, height * width)), centre, ortho_scale=width).data.clip_start = (
        width / 1000
    )
    cycles = bpy.context.scene.cycles
    cycles.max_bounces, cycles.filter_width, cycles.use_adaptive_sampling = 0, 0.01, False
    x, y = np.meshgrid(*[((np.arange(size) + 0.5) / size - 0.5) * width] * 2)
    return np.column_stack([x.ravel(), y.ravel(), np.zeros(x.size)]) + centre


def bake(smoke, **keywords):
    select_only(bpy.context, smoke)
    assert bpy.ops.headland.smoke_shadow_bake(**keywords) == {"FINISHED"}
    return shadow_of(smoke, bpy.context.scene)


def add_unbaked(smoke, **settings):
    select_only(bpy.context, smoke)
    bpy.ops.headland.smoke_shadow_add()
    shadow = bpy.context.object
    for name, value in settings.items():
        setattr(shadow.headland_smoke, name, value)
    return shadow


def cache_of(shadow):
    return caches.cache_of(shadow.headland_smoke.projectors)


def stored_map(shadow, frame=STILL_FRAME, light=0):
    row = cache_of(shadow).read(PROJECTORS, frame).pixels[light]
    spacing = record.from_row(row, Spacing)
    layers = from_atlas(
        cache_of(shadow).read(light_stream(light), frame).pixels, int(spacing.inner + spacing.outer)
    )
    return SampledMap(record.from_row(row, Projector), spacing, layers)


def render_without(smoke, size=48, samples=16):
    smoke.hide_render = True
    lit = render("CYCLES", (size, size), samples)
    smoke.hide_render = False
    return lit


def cycles_shadow(smoke, size=48, samples=16, lit=None):
    """The share of the light that Cycles lets through the volume, as (pixels, RGB). `lit` may be reused."""
    cycles, more = bpy.context.scene.cycles, 1
    if hasattr(cycles, "volume_biased"):
        # Blender 5's default is noisy, and its ray marching sees a grid only through an attribute's node.
        nodes = smoke.active_material.node_tree.nodes
        cycles.volume_biased = any(node.type in {"ATTRIBUTE", "VOLUME_INFO"} for node in nodes)
        more = 1 if cycles.volume_biased else max(256 // samples, 1)
    shaded = render("CYCLES", (size, size), samples * more)
    lit = render_without(smoke, size, samples) if lit is None else lit
    return (shaded / np.maximum(lit, 1e-9))[..., :3].reshape(-1, 3)


def pretend_eevee(shadow, smoke):
    """Let Cycles, which starts far sooner, draw the nodes that are meant for EEVEE."""
    groups = [shadow.headland_smoke.look, *(modifier.node_group for modifier in shadow.modifiers)]
    for group in groups:
        group.animation_data.drivers[0].driver.expression = "1"
    bpy.context.scene.cycles.transparent_max_bounces = 256
    smoke.hide_render = True


def mean_difference_in_shadow(ours, reference):
    in_shadow = np.minimum(ours, reference) < 0.98
    assert in_shadow.sum() >= 8
    assert reference.min() < 0.8
    return np.abs(ours - reference)[in_shadow].mean()


def add_plume(name, folder):
    """A real gas domain with a private copy of its cache. Its modifier is off, as the solver could abort."""
    shutil.copytree(real_input(f"smoke/{name}"), folder / name, copy_function=shutil.copyfile)
    for path in (folder / name, *(folder / name).rglob("*")):
        path.chmod(0o755)
    with bpy.data.libraries.load(str(folder / name / "plume.blend")) as (_, loaded):
        loaded.objects = ["Domain"]
    (domain,) = loaded.objects
    domain.modifiers[0].show_viewport = domain.modifiers[0].show_render = False
    bpy.context.scene.collection.objects.link(domain)
    select_only(bpy.context, domain)
    return domain
