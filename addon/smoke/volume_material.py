"""Following a volume material's nodes back to the grid, to take as much light as Cycles does."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from bpy.types import Depsgraph, Material, Node, NodeSocket, Object

from ...core.errors import HeadlandError
from ...core.maths import LUMINANCE
from ...core.smoke.extinction import OPERATIONS, Extinction, Formula, evaluate, grids_in
from .settings import SmokeShadowSettings

_RAMP_SAMPLES = 257


class _NotFollowedError(Exception):
    """Why a material's density is not a function of one grid."""


def extinction_of(shadow: Object, depsgraph: Depsgraph) -> Extinction:
    """The smoke's extinction on the current frame, from its material or from the shadow's settings."""
    settings = SmokeShadowSettings.of(shadow)
    if not settings.use_material:
        return Extinction(settings.grid, ("MULTIPLY", ("GRID", settings.grid), settings.density))
    material = material_of(settings.smoke)
    output = material and volume_output(material.evaluated_get(depsgraph))
    if not output:  # Blender's default.
        return Extinction("density", ("GRID", "density"))
    try:
        return _combined(list(_terms(output)))
    except _NotFollowedError as reason:
        raise HeadlandError(
            f"The density in the material '{material.name}' {reason}; "
            "click Preview, then turn off From Material and set Grid and Density."
        ) from None


def material_of(smoke: Object) -> Material | None:
    return smoke.material_slots[0].material if smoke.material_slots else None


def volume_output(material: Material) -> NodeSocket | None:
    """The output's Volume socket, if anything feeds it."""
    output = material.node_tree and material.node_tree.get_output_node("CYCLES")
    return output.inputs["Volume"] if output and _feeder(output.inputs["Volume"]) else None


def _combined(terms: list[tuple[np.ndarray, Formula]]) -> Extinction:
    terms = [(colour, formula) for colour, formula in terms if colour.any()]
    if not terms:
        return Extinction("density", ("MULTIPLY", ("GRID", "density"), 0.0))
    grids = set().union(*(grids_in(formula) for _, formula in terms))
    if len(grids) != 1:
        raise _NotFollowedError(f"uses {' and '.join(sorted(grids)) or 'no grid'}, where one grid is needed")
    probe = np.linspace(0, 1, 17, dtype=np.float32)
    total = sum(colour * np.mean(evaluate(formula, probe)) for colour, formula in terms)
    channel = int(np.argmax(total))
    weighted: list[Formula] = [("MULTIPLY", formula, float(colour[channel])) for colour, formula in terms]
    formula: Formula = functools.reduce(lambda one, other: ("ADD", one, other), weighted)
    if evaluate(formula, np.float32(0)) > 0:
        raise _NotFollowedError("is above zero where the grid is empty")
    absorption = np.maximum(total, 0) / np.max(total) if np.max(total) > 0 else np.ones(3)
    return Extinction(grids.pop(), formula, tuple(absorption.tolist()))


def _terms(socket: NodeSocket) -> Iterator[tuple[np.ndarray, Formula]]:
    """Each volume shader's extinction, as a colour times a formula."""
    if not (source := _feeder(socket)) or source.node.type == "EMISSION":
        return
    node, inputs = source.node, source.node.inputs
    if node.type == "ADD_SHADER":
        yield from (term for each in inputs for term in _terms(each))
    elif node.type == "MIX_SHADER":
        share = _clamped(_number(inputs[0]))
        for each, weight in ((inputs[1], ("SUBTRACT", 1.0, share)), (inputs[2], share)):
            yield from ((colour, ("MULTIPLY", formula, weight)) for colour, formula in _terms(each))
    elif node.type == "PRINCIPLED_VOLUME":
        scattered, passed = _colour(inputs["Color"]), _colour(inputs["Absorption Color"])
        absorbed = np.maximum(1 - scattered, 0) * np.maximum(1 - np.sqrt(passed), 0)
        density, grid = _number(inputs["Density"]), inputs["Density Attribute"].default_value
        yield scattered + absorbed, ("MULTIPLY", density, ("GRID", grid)) if grid else density
    elif node.type == "VOLUME_SCATTER":
        yield _colour(inputs["Color"]), _number(inputs["Density"])
    elif node.type == "VOLUME_ABSORPTION":
        yield np.maximum(1 - _colour(inputs["Color"]), 0), _number(inputs["Density"])
    else:
        raise _unknown(node)


def _number(socket: Any) -> Formula:
    if not (source := _feeder(socket)):
        return float(socket.default_value)
    node = source.node
    if node.type == "VALUE":
        return float(source.default_value)
    if node.type == "ATTRIBUTE" and node.attribute_type == "GEOMETRY" and source.name != "Alpha":
        return "GRID", node.attribute_name
    if node.type == "VOLUME_INFO":
        return "GRID", source.identifier.lower()
    if node.type == "VALTORGB":
        colours = np.array([node.color_ramp.evaluate(each) for each in np.linspace(0, 1, _RAMP_SAMPLES)])
        values = colours[:, 3] if source.name == "Alpha" else colours[:, :3] @ LUMINANCE
        return "RAMP", _number(node.inputs[0]), tuple(values.tolist())
    operands = (_number(each) for each in node.inputs if each.enabled)
    if node.type == "MATH" and node.operation in OPERATIONS:
        result = (node.operation, *operands)
        return _clamped(result) if node.use_clamp else result
    if node.type == "CLAMP" and node.clamp_type == "MINMAX":
        return _clamped(*operands)
    if node.type == "MAP_RANGE" and (node.data_type, node.interpolation_type) == ("FLOAT", "LINEAR"):
        value, from_low, from_high, to_low, to_high = operands
        share = ("DIVIDE", ("SUBTRACT", value, from_low), ("SUBTRACT", from_high, from_low))
        return "MULTIPLY_ADD", _clamped(share) if node.clamp else share, ("SUBTRACT", to_high, to_low), to_low
    raise _unknown(node)


def _colour(socket: NodeSocket) -> np.ndarray:
    """A socket's constant RGB. A link is followed only to an RGB node; otherwise its own value counts."""
    source = _feeder(socket)
    return np.maximum((source if source and source.node.type == "RGB" else socket).default_value[:3], 0.0)


def _clamped(value: Formula, low: Formula = 0.0, high: Formula = 1.0) -> Formula:
    return "MINIMUM", ("MAXIMUM", value, low), high


def _feeder(socket: NodeSocket) -> Any:
    """The output that feeds an input, past reroutes and muted nodes, or None."""
    link = next((each for each in socket.links if each.is_valid and not each.is_muted), None)
    if link is None:
        return None
    node = link.from_node
    if node.type == "REROUTE":
        return _feeder(node.inputs[0])
    if node.mute:
        passed = (each.from_socket for each in node.internal_links if each.to_socket == link.from_socket)
        return next(map(_feeder, passed), None)
    return link.from_socket


def _unknown(node: Node) -> _NotFollowedError:
    return _NotFollowedError(f"comes through the node '{node.label or node.name}', which cannot be followed")
