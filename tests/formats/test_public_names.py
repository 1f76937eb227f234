"""What scripts may rely on. A line of `public_names.txt` is never removed or changed once it is released."""

import argparse
from pathlib import Path

import bpy
import numpy as np

from headland.addon.blender import modifiers, vdb
from headland.addon.blender.parts import KIND, select_only
from headland.addon.cli.parser import build_parser
from support.scenes import add, add_light, add_terrain

LISTING = Path(__file__).with_name("public_names.txt")
ops = bpy.ops.headland


def properties(prefix, struct, inherited=()):
    for each in struct.properties:
        if each.is_runtime and each.identifier not in inherited and not each.identifier.startswith("filter_"):
            name, default = f"{prefix}.{each.identifier}", getattr(each, "default", None)
            yield f"{name} = {default:g}" if isinstance(default, float) else f"{name} = {default!r}"
            yield from (f"{name} takes {item.identifier}" for item in getattr(each, "enum_items", ()))


def operators():
    for name in dir(ops):
        yield f"operator {name}"
        yield from properties(f"operator {name}", getattr(ops, name).get_rna_type())


def settings():
    for owner in (bpy.types.Scene, bpy.types.Object, bpy.types.Material):
        for group in owner.bl_rna.properties:
            if group.identifier.startswith("headland_"):
                yield from properties(
                    f"property {owner.__name__}.{group.identifier}", group.fixed_type, ["name"]
                )


def flags():
    (commands,) = (each for each in build_parser()._actions if isinstance(each, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for name in action.option_strings or [action.metavar]:
                if action.help != argparse.SUPPRESS and not isinstance(action, argparse._HelpAction):
                    yield f"command {command} {name}"
                    yield from (f"command {command} {name} {choice}" for choice in action.choices or ())


def node_inputs(folder):
    """Those of the modifiers and the material nodes that the operators add."""
    ground = add_terrain(4, vertices=5)
    for operator, keywords in (
        (ops.grass_add, {"density": 20}),
        (ops.fog_add, {}),
        (ops.simplify_lods, {"levels": 1}),
        (ops.simplify, {"method": "PROGRESSIVE"}),
        (ops.simplify, {"method": "MULTIRESOLUTION"}),
        (ops.ocean_add, {"resolution": 4, "trains": 1, "horizon": True}),
        (ops.ocean_float, {}),
        (ops.wake_add, {}),
    ):
        ground.hide_set(False)
        select_only(bpy.context, ground)
        operator(**keywords)
    vdb.write_density(folder / "smoke.vdb", np.ones((2, 2, 2)), np.eye(4))
    add_light((0, 0, 5))
    add("Smoke", bpy.data.volumes.new("Smoke")).data.filepath = str(folder / "smoke.vdb")
    ops.smoke_shadow_add()
    trees = [bpy.context.object.headland_smoke.look, *(each.node_tree for each in bpy.data.materials)]
    for node in (node for tree in trees for node in tree.nodes if node.type == "GROUP"):
        yield from (f"input {node.node_tree[KIND]}: {socket.name}" for socket in node.inputs)
    for modifier in (each for obj in bpy.data.objects for each in obj.modifiers if each.type == "NODES"):
        yield from (f"input {modifier.node_group[KIND]}: {name}" for name in modifiers.get_inputs(modifier))


def test_every_listed_name_is_there_and_every_name_is_listed(tmp_path):
    listed = set(LISTING.read_text(encoding="utf-8").splitlines())
    present = {*operators(), *settings(), *flags(), *node_inputs(tmp_path)}
    assert not listed - present, "Scripts rely on these:\n" + "\n".join(sorted(listed - present))
    assert not present - listed, f"Add these to {LISTING.name}:\n" + "\n".join(sorted(present - listed))
