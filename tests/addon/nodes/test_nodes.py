import bpy
import numpy as np
import pytest

from headland.addon.blender import modifiers
from headland.addon.nodes import build_shader, node_group
from headland.core import maths
from support.rendering import render
from support.scenes import add_camera, add_mesh, add_terrain, evaluated_attribute

FORMULAS = {
    "wave": lambda x, y: 0.5 * np.cos(2 * x - y / 3) + np.sin(x) ** 2,
    "reflected": lambda x, y: (1 - x) / (3 + abs(y)) + 2 / (4 - x) + 2**y - np.float32(2) * x,
    "helpers": lambda x, y: maths.mix(maths.fract(x), maths.clamp(y, -0.5, 0.25), maths.smoothstep(-1, 1, x)),
    "steps": lambda x, y: (x < y) * 2.0 + (x > 0.5) + x % 0.7 + y // 0.3 - np.sign(-x),
    "functions": lambda x, y: np.log(np.hypot(x, y)) + np.tanh(x) * np.exp(y) + np.arctan2(y, x),
}
POINTS = np.random.default_rng(1).uniform(-2, 2, (50, 3)).astype(np.float32)


@node_group("Formula", "test_formula", modifier=True)
def formula_group(tree, name):
    mesh = tree.input("Mesh", "Geometry")
    x, y, _ = tree.position().xyz
    tree.output("Mesh", tree.store(mesh, "result", FORMULAS[name](x, y)))


@node_group("Lift", "test_lift", modifier=True)
def lift_group(tree):
    mesh = tree.input("Mesh", "Geometry")
    height = tree.input("Height", default=1.0, subtype="DISTANCE", min_value=0.0, description="How far")
    with tree.panel("More"):
        direction = tree.input("Direction", "Vector", (0, 0, 1))
        enabled = tree.input("Enabled", "Bool", True)
    lifted = tree.node("GeometryNodeSetPosition", mesh, offset=height * direction.normalized()).out
    tree.output("Mesh", tree.switch(enabled, mesh, lifted, "GEOMETRY"))


@pytest.mark.parametrize("name", FORMULAS)
def test_a_formula_gives_the_same_on_arrays_and_as_nodes(name):
    obj = add_mesh("Points", POINTS)
    modifiers.add_nodes_modifier(obj, "Formula", formula_group(name))
    expected = FORMULAS[name](POINTS[:, 0], POINTS[:, 1])
    np.testing.assert_allclose(evaluated_attribute(obj, "result"), expected, atol=1e-5)


def test_modifier_inputs_are_set_read_and_keyframed_by_name(scene):
    obj = add_mesh("Point", [(0, 0, 0)])
    modifier = modifiers.add_nodes_modifier(obj, "Lift", lift_group(), {"Height": 2, "Direction": (0, 3, 0)})
    assert modifiers.get_inputs(modifier) == {"Height": 2.0, "Direction": (0, 3, 0), "Enabled": True}
    assert evaluated_attribute(obj).tolist() == [[0, 2, 0]]

    for frame, height in ((1, 2), (9, 5)):
        modifiers.set_inputs(modifier, {"Height": height})
        obj.keyframe_insert(modifiers.input_path(modifier, "Height"), frame=frame)
    scene.frame_set(5)
    assert evaluated_attribute(obj)[0, 1] == pytest.approx(3.5)

    modifiers.set_inputs(modifier, {"Enabled": False})
    assert evaluated_attribute(obj).tolist() == [[0, 0, 0]]


def test_options_that_became_sockets_and_multi_inputs():
    @node_group("Line", "test_line", modifier=True)
    def line_group(tree):
        mesh = tree.input("Mesh", "Geometry")
        line = tree.node("GeometryNodeCurvePrimitiveLine", end=(0, 0, 2)).out
        line = tree.node("GeometryNodeResampleCurve", line, mode="LENGTH", length=0.5).out
        wire = tree.node("GeometryNodeCurveToMesh", line).out
        tree.output("Mesh", tree.node("GeometryNodeJoinGeometry", [mesh, wire]).out)

    obj = add_mesh("Point", [(0, 0, -7)])
    modifiers.add_nodes_modifier(obj, "Line", line_group())
    assert evaluated_attribute(obj)[:, 2].tolist() == [-7, 0, 0.5, 1, 1.5, 2]


def test_a_group_is_built_once_even_if_renamed():
    group = lift_group()
    group.name = "Mine"
    assert lift_group() == group
    assert formula_group("wave") != formula_group("steps")


def test_links_run_left_to_right_and_no_nodes_coincide():
    group = formula_group("helpers")
    assert all(link.from_node.location.x < link.to_node.location.x for link in group.links)
    assert len({tuple(node.location) for node in group.nodes}) == len(group.nodes)


def test_a_shader_is_built_from_a_formula():
    def build(tree):
        x, _, _ = tree.node("ShaderNodeNewGeometry")["Position"].xyz
        glow = tree.node("ShaderNodeEmission", color=(1, 0.5, 0), strength=1 + (x > 0))
        tree.node("ShaderNodeOutputMaterial", surface=glow.out)

    material = bpy.data.materials.new("Glow")
    build_shader(material, build)
    add_terrain(4).data.materials.append(material)
    add_camera((0, 0, 5), ortho_scale=2)
    pixels = render(size=(8, 8), samples=1)
    np.testing.assert_allclose(pixels[4, [0, 7], :3], [(1, 0.5, 0), (2, 1, 0)], atol=1e-3)
