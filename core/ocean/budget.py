"""The level of detail that a time budget allows the viewport, for arrays and node sockets."""

from ..maths import Value

# Costs for each vertex, in units of one train with no effects.
BASE_COST = 1.0
SHADING_COST = 4.0
NOISE_COST = 5.0
VARIATION_COST = 0.6  # For each train.


def affordable(allowance: Value, trains: Value) -> tuple[Value, Value, Value]:
    """Whether shading, then height variation, then capillary noise fit in what the trains leave."""
    spare = allowance - BASE_COST - trains - SHADING_COST
    return spare > 0.0, spare > VARIATION_COST * trains, spare > VARIATION_COST * trains + NOISE_COST
