"""How much light a grid's values take: a volume material, reduced to a formula of one grid."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .voxels import Block, Voxels, as_density

# A number, ("GRID", name), ("RAMP", formula, evenly spaced values), or (operation, formula, ...).
Formula: TypeAlias = Any

# Named, and guarded, as in Blender's Math node.
OPERATIONS: dict[str, Callable[..., np.ndarray]] = {
    "ADD": np.add,
    "SUBTRACT": np.subtract,
    "MULTIPLY": np.multiply,
    "DIVIDE": lambda a, b: np.where(b == 0, 0, a / b),
    "MULTIPLY_ADD": lambda a, b, c: a * b + c,
    "POWER": np.power,
    "SQRT": lambda a: np.sqrt(np.maximum(a, 0)),
    "ABSOLUTE": np.abs,
    "MINIMUM": np.minimum,
    "MAXIMUM": np.maximum,
    "LESS_THAN": lambda a, b: np.less(a, b).astype(np.float32),
    "GREATER_THAN": lambda a, b: np.greater(a, b).astype(np.float32),
}


class Extinction(NamedTuple):
    grid: str
    formula: Formula  # For the channel that loses most.
    absorption: tuple[float, ...] = (1.0, 1.0, 1.0)  # Each channel's share of that.

    def applied(self, voxels: Voxels) -> tuple[Voxels, float]:
        """Voxels, and the factor that makes them extinction. A plain multiple costs no pass over them."""
        if _degree(self.formula) == 1:
            return voxels, max(float(evaluate(self.formula, np.float32(1.0))), 0.0)
        blocks = (
            Block(corner, as_density(evaluate(self.formula, values))) for corner, values in voxels.blocks
        )
        return voxels._replace(blocks=blocks), 1.0


def evaluate(formula: Formula, values: Any) -> Any:
    if not isinstance(formula, tuple):
        return np.float32(formula)
    operation, *operands = formula
    if operation == "GRID":
        return values
    if operation == "RAMP":
        return np.interp(evaluate(operands[0], values), np.linspace(0, 1, len(operands[1])), operands[1])
    with np.errstate(all="ignore"):
        return OPERATIONS[operation](*(evaluate(operand, values) for operand in operands))


def grids_in(formula: Formula) -> set[str]:
    if not isinstance(formula, tuple):
        return set()
    if formula[0] == "GRID":
        return {formula[1]}
    return set().union(*map(grids_in, formula[1:2] if formula[0] == "RAMP" else formula[1:]))


def _degree(formula: Formula) -> float:
    """n if the formula is a multiple of the grid to the power n; else not a number."""
    if not grids_in(formula):
        return 0
    if formula[0] == "GRID":
        return 1
    if formula[0] == "MULTIPLY":
        return _degree(formula[1]) + _degree(formula[2])
    if formula[0] == "ADD" and _degree(formula[1]) == _degree(formula[2]):
        return _degree(formula[1])
    return np.nan
