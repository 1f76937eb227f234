"""Python functions as node groups, loops as repeat zones, and tuples of sockets through both."""

import functools
import inspect
import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, get_type_hints

from .builder import Node
from .groups import node_group
from .sockets import Socket
from .tree import Tree

Function = TypeVar("Function", bound=Callable[..., Any])
State = TypeVar("State")

_DATA_TYPES = {"VALUE": "FLOAT"}


def grouped(name: str) -> Callable[[Function], Function]:
    """Make `function(tree, *arguments)` a node group, and each call to it a group node.

    Arguments and the result are sockets, or named tuples of them.
    """

    def decorate(function: Any) -> Any:
        labels = list(inspect.signature(function).parameters)[1:]

        @functools.wraps(function)
        def call(tree: Tree, *arguments: object) -> Any:
            pairs = list(zip(arguments, labels, strict=True))
            given = [leaf for pair in pairs for leaf in _leaves(*pair)]

            def build(inner: Tree) -> None:
                for label, like in given:
                    inner.declare(label, like.kind if isinstance(like, Socket) else "Float")
                entry = inner.node("NodeGroupInput")
                inputs = [_mapped(lambda label, _: entry[label], *pair) for pair in pairs]
                for label, socket in _leaves(function(inner, *inputs), ""):
                    inner.output(label or "Result", socket)

            build.__doc__ = function.__doc__
            group = node_group(name, name.lower().replace(" ", "_"))(build)()
            node = tree.group(group, *(leaf for _, leaf in given))
            return _filled(get_type_hints(function)["return"], map(node.__getitem__, itertools.count()))

        return call

    return decorate


def repeat(tree: Tree, count: Socket, state: State, step: Callable[[Socket, State], State]) -> State:
    """`state = step(iteration, state)`, `count` times. A float in the state may be a field."""
    start, end = tree.node("GeometryNodeRepeatInput"), tree.node("GeometryNodeRepeatOutput")
    start.raw.pair_with_output(end.raw)
    end.raw.repeat_items.clear()
    for label, leaf in _leaves(state, ""):
        end.raw.repeat_items.new(_data_type(leaf), label)
    _feed(start.set(count), state)
    _feed(end, step(start["Iteration"], _mapped(lambda label, _: start[label], state, "")))
    return _mapped(lambda label, _: end[label], state, "")


def either(tree: Tree, condition: Socket, if_false: State, if_true: State) -> State:
    """A switch for each socket of a tuple."""
    chosen = dict(_leaves(if_true, ""))

    def switch(label: str, leaf: object) -> Socket:
        typed = leaf if isinstance(leaf, Socket) else chosen[label]
        return tree.switch(condition, leaf, chosen[label], _data_type(typed))

    return _mapped(switch, if_false, "")


def captured(tree: Tree, geometry: Socket, fields: State) -> tuple[Socket, State]:
    """Evaluate fields on the points together, so that what they share is computed once."""
    node = tree.node("GeometryNodeCaptureAttribute", geometry, domain="POINT")
    for label, leaf in _leaves(fields, ""):
        node.raw.capture_items.new(_data_type(leaf), label)
    _feed(node, fields)
    return node.out, _mapped(lambda label, _: node[label], fields, "")


def _data_type(leaf: object) -> str:
    return _DATA_TYPES.get(leaf.raw.type, leaf.raw.type) if isinstance(leaf, Socket) else "FLOAT"


def _feed(node: Node, values: object) -> None:
    for label, leaf in _leaves(values, ""):
        node.tree.feed(node.raw.inputs[label], leaf)


def _label(prefix: str, field: str) -> str:
    return f"{prefix} {field}".replace("_", " ").strip().title()


def _leaves(value: Any, label: str) -> Iterator[tuple[str, Any]]:
    if not hasattr(value, "_fields"):
        yield _label(label, ""), value
        return
    for field, each in zip(value._fields, value, strict=True):
        yield from _leaves(each, _label(label, field))


def _mapped(function: Callable[[str, Any], Any], value: Any, label: str) -> Any:
    if not hasattr(value, "_fields"):
        return function(_label(label, ""), value)
    pairs = zip(value._fields, value, strict=True)
    return type(value)(*(_mapped(function, each, _label(label, field)) for field, each in pairs))


def _filled(kind: Any, sockets: Iterator[Socket]) -> Any:
    if not hasattr(kind, "_fields"):
        return next(sockets)
    return kind(*[_filled(each, sockets) for each in get_type_hints(kind).values()])
