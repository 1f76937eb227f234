"""Named node groups, each built once in a file, and whole shader trees."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import bpy
from bpy.types import Material, NodeTree, World

from ..blender.parts import is_kind, stamp
from ..blender.versions import node_tree_of
from . import library
from .layout import arrange
from .tree import Tree

_RECIPE = "headland_recipe"


def node_group(
    name: str, kind: str, shader: bool = False, modifier: bool = False, revision: int = 1, large: bool = False
) -> Callable[[Callable[..., None]], Callable[..., NodeTree]]:
    """Turn `build(tree, *variant)` into `get(*variant)`, which finds that group in the file or builds it.

    `kind` is the group's stamp. Raise `revision` when a released group changes: saved files keep the group
    that they have, and new objects get the new one. A `large` group is built once for each installation.
    """

    def decorate(build: Callable[..., None]) -> Callable[..., NodeTree]:
        @functools.wraps(build)
        def get(*variant: str | int) -> NodeTree:
            recipe = repr((revision, *variant))
            title = " ".join([name, *map(str, variant)])

            def is_wanted(each: NodeTree) -> bool:
                return is_kind(each, kind) and each.get(_RECIPE) == recipe and not each.library

            found = next(filter(is_wanted, bpy.data.node_groups), None)
            if found := found or (library.load(title, is_wanted) if large else None):
                return found
            group: Any = bpy.data.node_groups.new(title, "ShaderNodeTree" if shader else "GeometryNodeTree")
            group.description = (inspect.getdoc(build) or "").partition("\n")[0].rstrip(".")
            if modifier:
                group.is_modifier = True
            build(Tree(group), *variant)
            arrange(group)
            stamp(group, kind)
            group[_RECIPE] = recipe
            if large:
                library.save(title, group)
            return group

        return get

    return decorate


def build_shader(owner: Material | World, build: Callable[[Tree], object]) -> None:
    """Replace the nodes of a material or a world with those that `build` adds, its output node included."""
    raw = node_tree_of(owner)
    raw.nodes.clear()
    build(Tree(raw))
    arrange(raw)


def new_material(name: str, build: Callable[[Tree], object], kind: str | None = None) -> Material:
    material = bpy.data.materials.new(name)
    build_shader(material, build)
    if kind:
        stamp(material, kind)
    return material


def new_shader_group(name: str, kind: str, build: Callable[[Tree], object]) -> NodeTree:
    """A group for one owner, unlike those of `node_group`, which all owners in a file share."""
    group = bpy.data.node_groups.new(name, "ShaderNodeTree")
    build(Tree(group))
    arrange(group)
    stamp(group, kind)
    return group
