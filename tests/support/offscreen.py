"""Drawing with the `gpu` module without a window. Tests that use this take the `gpu_context` fixture."""

import bpy
import gpu
import numpy as np

from headland.addon.scene import objects
from headland.addon.viewport import previews
from headland.gpu_shaders import buffers
from headland.gpu_shaders.program import Program, source
from headland.gpu_shaders.screen import screen_cover
from headland.gpu_shaders.view import View, gpu_state_kept


def draw_offscreen(draw, size, depth=1.0):
    """What `draw()` puts into a float buffer cleared to zero, as (height, width, 4), bottom row first."""
    colour = gpu.types.GPUTexture(size, format="RGBA32F")
    depths = gpu.types.GPUTexture(size, format="DEPTH_COMPONENT32F")
    framebuffer = gpu.types.GPUFrameBuffer(depth_slot=depths, color_slots=colour)
    pixels = np.zeros((size[1], size[0], 4), np.float32)
    with framebuffer.bind(), gpu_state_kept():
        gpu.state.depth_mask_set(True)
        framebuffer.clear(color=(0, 0, 0, 0), depth=depth)
        draw()
        read = framebuffer.read_color(0, 0, *size, 4, 0, "FLOAT")
    read.dimensions = pixels.size
    pixels.ravel()[:] = read
    return pixels


def camera_view(size):
    """The view through the scene's camera."""
    depsgraph = bpy.context.evaluated_depsgraph_get()
    camera = bpy.context.scene.camera
    projection = camera.calc_matrix_camera(depsgraph, x=size[0], y=size[1])
    return View(np.array(camera.matrix_world.inverted(), float), np.array(projection, float), size)


def draw_mesh_depth(obj, view):
    """Put an object into the depth buffer, as Blender does before the previews draw."""
    positions, triangles = objects.world_surface(obj, bpy.context.evaluated_depsgraph_get())
    program = Program(
        "void main() { gl_Position = u.view_projection * vec4(position, 1.0); }",
        "void main() { frag_colour = vec4(0.0); }",
        attributes={"position": "vec3"},
        uniforms={"view_projection": "mat4"},
    )
    with gpu_state_kept():
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.state.depth_mask_set(True)
        program.draw(
            buffers.batch("TRIS", {"position": positions}, triangles),
            {"view_projection": view.view_projection},
        )


def draw_previews(size=(128, 96), depth=1.0, solids=()):
    """The scene's live previews through its camera, over the depth of the objects in `solids`."""
    view = camera_view(size)

    def draw():
        for solid in solids:
            draw_mesh_depth(solid, view)
        previews.draw_all(bpy.context, view)

    pixels = draw_offscreen(draw, size, depth)
    assert not [reason for obj in bpy.context.scene.objects if (reason := previews.failure(obj))]
    return pixels


def evaluate_glsl(file, expression, items, uniforms=None, textures=None):
    """A vec4 `expression` of `item`, for each of (n, 4) items, with the functions of a .glsl file.

    `uniforms` maps names to (type, value), and `textures` names to GPU textures.
    """
    uniforms = {"unused": ("float", 0.0), **(uniforms or {})}
    textures = {"items": buffers.list_texture(items), **(textures or {})}
    program = Program(
        "void main() { gl_Position = vec4(corner, 0.0, 1.0); }",
        source(file)
        + "\nvoid main() { vec4 item = texelFetch(items, ivec2(gl_FragCoord.xy), 0);"
        + f" frag_colour = {expression} + vec4(u.unused); }}",
        attributes={"corner": "vec2"},
        uniforms={name: kind for name, (kind, _) in uniforms.items()},
        samplers=list(textures),
    )
    cover = screen_cover()
    values = {name: value for name, (_, value) in uniforms.items()}
    size = (textures["items"].width, textures["items"].height)
    return draw_offscreen(lambda: program.draw(cover, values, textures), size).reshape(-1, 4)[: len(items)]


def start_headless_gpu():
    """Give the `gpu` module a context where there is no window."""
    if hasattr(gpu, "init"):
        gpu.init()
        return
    # Before 5.2 only a render makes a context, and leaves it behind.
    scene = bpy.data.scenes.new("Headland GPU")
    camera = bpy.data.cameras.new("Headland GPU")
    try:
        scene.camera = bpy.data.objects.new("Headland GPU", camera)
        scene.render.engine = "BLENDER_WORKBENCH"
        scene.render.resolution_x = scene.render.resolution_y = 16
        bpy.ops.render.render(scene=scene.name)
    finally:
        bpy.data.cameras.remove(camera)
        bpy.data.scenes.remove(scene)
