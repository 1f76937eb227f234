import numpy as np
import pytest

from headland.core.errors import HeadlandError
from headland.gpu_shaders import buffers
from headland.gpu_shaders.program import Program, source
from headland.gpu_shaders.screen import scene_depth, screen_cover
from support.offscreen import camera_view, draw_mesh_depth, draw_offscreen, evaluate_glsl
from support.scenes import add_camera, add_terrain

pytestmark = pytest.mark.usefixtures("gpu_context")


def test_uniforms_of_every_type_reach_the_shader():
    items = np.random.default_rng(0).normal(size=(5000, 4))
    matrix = np.arange(16.0).reshape(4, 4)
    uniforms = {
        "gain": ("float", 0.5),
        "shifts": ("vec4[3]", [(1, 2, 3), (4, 5, 6)]),
        "which": ("int", 1),
        "pair": ("vec2", (7, 8)),
        "matrix": ("mat4", matrix),
    }
    expression = "u.gain * (u.matrix * item) + u.shifts[u.which] + u.pair.xyxy"
    expected = 0.5 * items @ matrix.T + (4, 5, 6, 0) + (7, 8, 7, 8)
    np.testing.assert_allclose(evaluate_glsl("lists.glsl", expression, items, uniforms), expected, atol=1e-4)


def test_a_list_longer_than_a_texture_row_is_indexed_whole():
    values = np.arange(40_000.0).reshape(-1, 4)
    indices = np.array([0, buffers.LIST_WIDTH - 1, buffers.LIST_WIDTH, 9999])
    expression = "texelFetch(values, list_texel(int(item.x)), 0)"
    items = np.repeat(indices[:, None], 4, axis=1)
    read = evaluate_glsl("lists.glsl", expression, items, textures={"values": buffers.list_texture(values)})
    np.testing.assert_array_equal(read, values[indices])


def test_a_shader_that_does_not_compile_is_a_sentence():
    with pytest.raises(HeadlandError, match="does not compile"):
        evaluate_glsl("lists.glsl", "no_such_function()", np.zeros((1, 4)))


def test_scene_depth_leads_back_to_the_surface():
    ground = add_terrain(100, lambda x, y: 0.2 * x + 0.1 * y)
    add_camera((1, -3, 6))
    view = camera_view((48, 32))
    program = Program(
        source("screen.vert.glsl"),
        source("depth.glsl")
        + "void main() { frag_colour = vec4(unproject(u.from_clip, screen, depth_at(depths, screen)), 1); }",
        attributes={"corner": "vec2"},
        varyings={"screen": "vec2"},
        uniforms={"from_clip": "mat4"},
        samplers=["depths"],
    )

    def draw():
        draw_mesh_depth(ground, view)
        program.draw(
            screen_cover(), {"from_clip": np.linalg.inv(view.view_projection)}, {"depths": scene_depth()}
        )

    x, y, z, drawn = draw_offscreen(draw, view.size).reshape(-1, 4).T
    assert drawn.all()
    np.testing.assert_allclose(z, 0.2 * x + 0.1 * y, atol=5e-3)


def test_a_new_program_is_never_taken_for_a_freed_one():
    def painting(value):
        return Program(
            "void main() { gl_Position = vec4(corner, 0.0, 1.0); }",
            f"void main() {{ frag_colour = vec4({value}.0 + u.offset); }}",
            attributes={"corner": "vec2"},
            uniforms={"offset": "float"},
        )

    def draw_one_of_three(chosen):
        programs = [painting(value) for value in range(3)]
        pixels = draw_offscreen(lambda: programs[chosen].draw(screen_cover(), {"offset": 0.5}), (1, 1))
        return pixels[0, 0, 0] - 0.5

    order = np.random.default_rng(0).integers(3, size=120).tolist()
    assert [draw_one_of_three(chosen) for chosen in order] == order
