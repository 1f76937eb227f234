"""The node idioms that the tools share: each is one of Blender's nodes, as a method."""

from collections.abc import Mapping, Sequence
from typing import Any

from .builder import Builder, Node
from .sockets import Operand, Socket

VECTOR = "FLOAT_VECTOR"  # An attribute's type.
AXES = ((1, 0, 0), (0, 1, 0), (0, 0, 1))
# Settings for `Tree.input`.
FACTOR: dict[str, Any] = {"subtype": "FACTOR", "min_value": 0.0, "max_value": 1.0}


def data_type_of(value: Operand) -> str:
    return VECTOR if isinstance(value, Socket) and value.is_vector else "FLOAT"


class Tree(Builder):
    """A node tree under construction. From `switch` to `rotate`, the methods are for geometry trees only."""

    def number(
        self,
        name: str,
        default: float,
        tip: str,
        low: float | None = 0.0,
        high: float | None = None,
        subtype: str | None = None,
    ) -> Socket:
        """An input for the artist. None is no limit."""
        settings = {"min_value": low, "max_value": high, "subtype": subtype}
        given = {key: value for key, value in settings.items() if value is not None}
        return self.input(name, "Float", default, description=tip, **given)

    def length(self, name: str, default: float, tip: str, low: float | None = 0.0) -> Socket:
        return self.number(name, default, tip, low, subtype="DISTANCE")

    def factor(self, name: str, default: float, tip: str) -> Socket:
        return self.number(name, default, tip, high=1.0, subtype="FACTOR")

    def toggle(self, name: str, default: bool, tip: str) -> Socket:
        return self.input(name, "Bool", default, description=tip)

    def switch(self, condition: Socket, if_false: object, if_true: object, kind: str = "FLOAT") -> Socket:
        """A Switch node. Unless the condition is a field, only the chosen side is computed."""
        return self.node("GeometryNodeSwitch", condition, if_false, if_true, input_type=kind).out

    def index_switch(self, index: Socket, choices: Sequence[Socket]) -> Socket:
        switch = self.node("GeometryNodeIndexSwitch", data_type="FLOAT")
        while len(switch.raw.index_switch_items) < len(choices):
            switch.raw.index_switch_items.new()
        return switch.set(index, *choices).out

    def position(self) -> Socket:
        return self.shared_node("GeometryNodeInputPosition").out

    def index(self) -> Socket:
        return self.shared_node("GeometryNodeInputIndex").out

    def attribute(self, name: Socket | str, data_type: str = "FLOAT") -> Socket:
        return self.shared_node("GeometryNodeInputNamedAttribute", name, data_type=data_type).out

    def has_attribute(self, mesh: Socket, name: Socket | str) -> Socket:
        return self.sample(mesh, self.node("GeometryNodeInputNamedAttribute", name)["Exists"], 0)

    def store(
        self,
        geometry: Socket,
        name: Socket | str,
        value: Operand,
        data_type: str = "FLOAT",
        domain: str = "POINT",
    ) -> Socket:
        node = self.node("GeometryNodeStoreNamedAttribute", geometry, data_type=data_type, domain=domain)
        return node.set(name=name, value=value).out

    def store_all(self, points: Socket, values: Mapping[str, Operand]) -> Socket:
        """Store floats and vectors, in order."""
        for name, value in values.items():
            points = self.store(points, name, value, data_type_of(value))
        return points

    def remove_attributes(self, geometry: Socket, wildcard: str) -> Socket:
        return self.node("GeometryNodeRemoveAttribute", geometry, pattern_mode="WILDCARD", name=wildcard).out

    def sample(self, geometry: Socket, value: Socket, index: Operand, data_type: str = "FLOAT") -> Socket:
        """A field's value at a point of another geometry."""
        return self.node("GeometryNodeSampleIndex", geometry, value, index, data_type=data_type).out

    def at_index(self, value: Socket, index: Socket) -> Socket:
        """A field's value at another point of the same geometry."""
        return self.node(
            "GeometryNodeFieldAtIndex", data_type=data_type_of(value), value=value, index=index
        ).out

    def channels(self, colour: Socket) -> list[Socket]:
        """A colour's red, green, blue and alpha."""
        parts = self.node("FunctionNodeSeparateColor", colour)
        return [parts[index] for index in range(4)]

    def point_count(self, geometry: Socket, component: str = "POINTCLOUD") -> Socket:
        return self.node("GeometryNodeAttributeDomainSize", geometry, component=component)["Point Count"]

    def statistics(self, geometry: Socket, value: Socket, selection: Socket | None = None) -> Node:
        """An Attribute Statistic node. Its outputs include "Sum", "Mean", "Min" and "Range"."""
        return self.node("GeometryNodeAttributeStatistic", geometry, selection, value)

    def set_position(
        self, geometry: Socket, selection: Socket | None = None, **position_or_offset: Socket
    ) -> Socket:
        return self.node("GeometryNodeSetPosition", geometry, selection, **position_or_offset).out

    def duplicate(self, points: Socket, times: Operand) -> tuple[Socket, Socket]:
        """Each point several times over, and the number of each copy."""
        node = self.node("GeometryNodeDuplicateElements", points, amount=times)
        return node["Geometry"], node["Duplicate Index"]

    def separate(self, points: Socket, condition: Socket) -> tuple[Socket, Socket]:
        """The points where a condition holds, and the others."""
        node = self.node("GeometryNodeSeparateGeometry", points, condition)
        return node["Selection"], node["Inverted"]

    def join(self, *parts: Socket) -> Socket:
        return self.node("GeometryNodeJoinGeometry", list(parts)).out

    def object_info(self, obj: Socket | None = None, space: str = "ORIGINAL") -> Node:
        """An Object Info node, by default of the modifier's object. `space` may be "RELATIVE" to that."""
        obj = self.shared_node("GeometryNodeSelfObject").out if obj is None else obj
        return self.shared_node("GeometryNodeObjectInfo", obj, transform_space=space)

    def active_camera(self) -> Socket:
        return self.shared_node("GeometryNodeInputActiveCamera").out

    def seconds(self) -> Socket:
        return self.shared_node("GeometryNodeInputSceneTime")["Seconds"]

    def frame(self) -> Socket:
        """The current frame, with its fraction."""
        return self.shared_node("GeometryNodeInputSceneTime")["Frame"]

    def inverse(self, transform: Socket) -> Socket:
        return self.shared_node("FunctionNodeInvertMatrix", transform).out

    def transform_point(self, point: Operand, transform: Socket) -> Socket:
        return self.shared_node("FunctionNodeTransformPoint", point, transform).out

    def transform_direction(self, direction: Operand, transform: Socket) -> Socket:
        return self.shared_node("FunctionNodeTransformDirection", direction, transform).out

    def rotate(self, vector: Operand, rotation: Socket) -> Socket:
        return self.shared_node("FunctionNodeRotateVector", vector, rotation).out

    def shader_attribute(self, name: str, is_vector: bool = False) -> Socket:
        # The third output is "Fac" before Blender 5, and "Factor" from then on.
        return self.node("ShaderNodeAttribute", attribute_name=name)["Vector" if is_vector else 2]

    def mix_shaders(self, share: Socket, first: Socket | None, second: Socket | None = None) -> Socket:
        return self.node("ShaderNodeMixShader", share, first, second).out
