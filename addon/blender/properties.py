"""What every tool's group of settings shares."""

import copy
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import bpy


class AttachedSettings(bpy.types.PropertyGroup):
    """Appears on a type of Blender's while it is registered, as `Object.headland_fog` does."""

    attached_as = (bpy.types.ID, "")

    if TYPE_CHECKING:
        id_data: Any  # The data-block, whose type depends on `attached_as`.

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

    @contextmanager
    def replaced(self, values: Mapping[str, object]) -> Iterator[None]:
        """Set values, and put the old ones back if the block fails or is cancelled."""
        before = {name: copy.copy(getattr(self, name)) for name in values}
        try:
            self.set_quietly(values)
            yield
        except BaseException:
            self.set_quietly(before)
            raise

    def set_quietly(self, values: Mapping[str, object]) -> None:
        """Set values. Settings whose updates do slow work override this, to leave that out."""
        for name, value in values.items():
            setattr(self, name, value)
