"""The values of a node's sockets, by the names that the artist sees."""

from collections.abc import Mapping
from typing import Any, cast

from bpy.types import NodeInputs


def get_values(sockets: NodeInputs, *names: str) -> list[Any]:
    return [cast(Any, sockets[name]).default_value for name in names]


def set_values(sockets: NodeInputs, values: Mapping[str, object]) -> None:
    for name, value in values.items():
        cast(Any, sockets[name]).default_value = value
