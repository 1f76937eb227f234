"""Output sockets with arithmetic: Python's operators and NumPy's ufuncs on them add Math nodes."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

from bpy.types import NodeSocket


class MathNodes(Protocol):
    """What a socket's arithmetic needs of its tree."""

    def math(self, operation: str, *operands: "Operand") -> "Socket": ...

    def components(self, vector: "Socket") -> tuple["Socket", "Socket", "Socket"]: ...


_INTERFACE_KINDS = {"VALUE": "Float", "BOOLEAN": "Bool", "RGBA": "Color"}
_UFUNC_OPERATIONS = {
    "add": "ADD",
    "subtract": "SUBTRACT",
    "multiply": "MULTIPLY",
    "divide": "DIVIDE",
    "power": "POWER",
    "remainder": "FLOORED_MODULO",
    "minimum": "MINIMUM",
    "maximum": "MAXIMUM",
    "less": "LESS_THAN",
    "greater": "GREATER_THAN",
    "absolute": "ABSOLUTE",
    "sign": "SIGN",
    "floor": "FLOOR",
    "ceil": "CEIL",
    "sqrt": "SQRT",
    "exp": "EXPONENT",
    "sin": "SINE",
    "cos": "COSINE",
    "tan": "TANGENT",
    "arcsin": "ARCSINE",
    "arccos": "ARCCOSINE",
    "arctan": "ARCTANGENT",
    "arctan2": "ARCTAN2",
    "sinh": "SINH",
    "cosh": "COSH",
    "tanh": "TANH",
}
_UFUNC_FORMULAS: dict[str, Callable[..., "Socket"]] = {
    "negative": lambda tree, value: tree.math("MULTIPLY", value, -1.0),
    "square": lambda tree, value: tree.math("MULTIPLY", value, value),
    "log": lambda tree, value: tree.math("LOGARITHM", value, math.e),
    "log2": lambda tree, value: tree.math("LOGARITHM", value, 2.0),
    "hypot": lambda tree, a, b: tree.math("SQRT", a * a + b * b),
    "floor_divide": lambda tree, a, b: tree.math("FLOOR", a / b),
}


def _operator(operation: str, reflected: bool = False) -> Callable[["Socket", "Operand"], "Socket"]:
    def apply(self: "Socket", other: "Operand") -> "Socket":
        return self.tree.math(operation, *((other, self) if reflected else (self, other)))

    return apply


class Socket:
    """A node's output. Comparisons give 0 or 1, and integers pass through single-precision floats."""

    def __init__(self, tree: MathNodes, raw: NodeSocket) -> None:
        self.tree = tree
        self.raw: Any = raw  # Each kind of socket has its own properties.

    __add__ = __radd__ = _operator("ADD")
    __mul__ = __rmul__ = _operator("MULTIPLY")
    __sub__, __rsub__ = _operator("SUBTRACT"), _operator("SUBTRACT", reflected=True)
    __truediv__, __rtruediv__ = _operator("DIVIDE"), _operator("DIVIDE", reflected=True)
    __pow__, __rpow__ = _operator("POWER"), _operator("POWER", reflected=True)
    __mod__ = _operator("FLOORED_MODULO")
    __lt__, __gt__ = _operator("LESS_THAN"), _operator("GREATER_THAN")

    def __floordiv__(self, other: "Operand") -> "Socket":
        return _UFUNC_FORMULAS["floor_divide"](self.tree, self, other)

    def __neg__(self) -> "Socket":
        return self * -1.0

    def __abs__(self) -> "Socket":
        return self.tree.math("ABSOLUTE", self)

    def __bool__(self) -> bool:
        raise TypeError("A socket has no value while the tree is built; use Tree.switch")

    def __array_ufunc__(
        self, ufunc: Callable[..., object], method: str, *operands: "Operand", **options: object
    ) -> Any:
        if method == "__call__" and not options:
            if operation := _UFUNC_OPERATIONS.get(ufunc.__name__):
                return self.tree.math(operation, *operands)
            if formula := _UFUNC_FORMULAS.get(ufunc.__name__):
                return formula(self.tree, *operands)
        return NotImplemented

    @property
    def is_vector(self) -> bool:
        return self.raw.type in {"VECTOR", "RGBA"}

    @property
    def xyz(self) -> tuple["Socket", "Socket", "Socket"]:
        return self.tree.components(self)

    @property
    def kind(self) -> str:
        """Its type as a group's interface names it, such as "Float"."""
        return _INTERFACE_KINDS.get(self.raw.type, self.raw.type.title())

    def multiply_add(self, factor: "Operand", added: "Operand") -> "Socket":
        """`self * factor + added` in one node, which saves a pass over all the points."""
        return self.tree.math("MULTIPLY_ADD", self, factor, added)

    def dot(self, other: "Operand") -> "Socket":
        return self.tree.math("DOT_PRODUCT", self, other)

    def cross(self, other: "Operand") -> "Socket":
        return self.tree.math("CROSS_PRODUCT", self, other)

    def length(self) -> "Socket":
        return self.tree.math("LENGTH", self)

    def normalized(self) -> "Socket":
        return self.tree.math("NORMALIZE", self)


Operand: TypeAlias = Socket | float | Sequence[float]
