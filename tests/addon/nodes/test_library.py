import bpy
import pytest

from headland.addon.blender import modifiers
from headland.addon.nodes import node_group
from headland.core.kernels import cache
from support.scenes import add_terrain, evaluated_attribute


@pytest.mark.parametrize("damaged", [False, True])
def test_a_large_group_is_built_once_unless_its_file_is_damaged(damaged, tmp_path, monkeypatch):
    monkeypatch.setenv(cache.ROOT_VARIABLE, str(tmp_path))
    builds = []

    @node_group("Lift", "lift", modifier=True, large=True)
    def lift(tree):
        builds.append(tree)
        tree.declare("Geometry", "Geometry")
        tree.declare("Height", "Float", 2.0)
        geometry, height = map(tree.node("NodeGroupInput").__getitem__, ("Geometry", "Height"))
        tree.output(
            "Geometry", tree.node("GeometryNodeSetPosition", geometry, offset=tree.vector(0, 0, height)).out
        )

    lift()
    (file,) = tmp_path.rglob("*.blend")
    if damaged:
        file.write_bytes(b"not a blend file")
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    ground = add_terrain(1)
    modifiers.add_nodes_modifier(ground, "Lift", lift())
    assert lift() == ground.modifiers[0].node_group
    assert len(builds) == 1 + damaged
    assert not bpy.data.libraries
    assert not any(bpy.utils.blend_paths())
    assert (evaluated_attribute(ground)[:, 2] == 2).all()
