"""Headland: grass, ocean, smoke shadows, fog and mesh simplification for Blender.

The layers are imported on demand, so that `headland.core` works without Blender.
"""


def register() -> None:
    """Add Headland's settings, operators and panels to Blender."""
    from . import operators, panels
    from .addon import registration

    registration.register((*operators.CLASSES, *panels.CLASSES))


def unregister() -> None:
    """Remove everything that `register` added."""
    from .addon import registration

    registration.unregister()
