"""What every tool's group of settings shares."""

from typing import Any, Self

import bpy


class AttachedSettings(bpy.types.PropertyGroup):
    """Appears on a type of Blender's while it is registered, as `Object.headland_fog` does."""

    attached_as = (bpy.types.ID, "")

    @classmethod
    def of(cls, owner: bpy.types.ID) -> Self:
        """The settings on a data-block, with their type, which Blender's stubs cannot know."""
        return getattr(owner, cls.attached_as[1])

    @classmethod
    def register(cls) -> None:
        properties: Any = bpy.props
        setattr(*cls.attached_as, properties.PointerProperty(type=cls))

    @classmethod
    def unregister(cls) -> None:
        delattr(*cls.attached_as)
