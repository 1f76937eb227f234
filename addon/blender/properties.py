"""Declaring properties, for operators and for a tool's settings."""

import copy
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

import bpy

_props: Any = bpy.props  # The stubs say that its functions return nothing.


class Properties:
    """Declares properties that share some of Blender's keywords, such as `options` and `update`."""

    def __init__(self, **shared: object) -> None:
        self._shared = shared

    def declare(self, kind: Callable[..., object], name: str, tip: str, **keywords: object) -> object:
        return kind(name=name, description=tip, **self._shared | keywords)

    def number(self, name: str, tip: str, default: float, **keywords: Any) -> object:
        """An integer if the default is one. `limits` and `soft` give a range as (minimum, maximum)."""
        kind = _props.IntProperty if isinstance(default, int) else _props.FloatProperty
        keywords |= zip(("min", "max"), keywords.pop("limits", ()), strict=False)
        keywords |= zip(("soft_min", "soft_max"), keywords.pop("soft", ()), strict=False)
        return self.declare(kind, name, tip, default=default, **keywords)

    def length(self, name: str, tip: str, default: float, **keywords: object) -> object:
        return self.number(name, tip, default, subtype="DISTANCE", **keywords)

    def factor(self, name: str, tip: str, default: float, **keywords: object) -> object:
        return self.number(name, tip, default, subtype="FACTOR", **keywords)

    def toggle(self, name: str, tip: str, default: bool = False, **keywords: object) -> object:
        return self.declare(_props.BoolProperty, name, tip, default=default, **keywords)

    def text(self, name: str, tip: str, default: str = "", **keywords: object) -> object:
        return self.declare(_props.StringProperty, name, tip, default=default, **keywords)

    def choice(self, name: str, tip: str, *items: tuple[object, ...], **keywords: object) -> object:
        return self.declare(_props.EnumProperty, name, tip, items=items, **keywords)

    def pointer(self, name: str, tip: str, to: type, **keywords: object) -> object:
        return self.declare(_props.PointerProperty, name, tip, type=to, **keywords)


plain = Properties()
still = Properties(options=set())  # They cannot be animated.
unsaved = Properties(options={"SKIP_SAVE"})  # An operator does not repeat the last call's value.
hidden = Properties(options={"HIDDEN", "SKIP_SAVE"})  # For scripts, and left out of the redo panel.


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
        setattr(*cls.attached_as, _props.PointerProperty(type=cls))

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
