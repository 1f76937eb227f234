"""A scene of its own for Blender's operators, so that they see and change nothing of the user's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import bpy

from ...blender.console import captured_output


class Workshop(NamedTuple):
    scene: Any
    obj: Any
    scraps: list[Any]  # Data-blocks that go when it closes.

    @contextmanager
    def as_context(self) -> Iterator[None]:
        """A job must not yield inside this."""
        view_layer, objects = self.scene.view_layers[0], [self.obj]
        view_layer.update()
        view_layer.objects.active = self.obj
        self.obj.select_set(True, view_layer=view_layer)
        context: Any = bpy.context
        with (
            context.temp_override(
                scene=self.scene,
                view_layer=view_layer,
                object=self.obj,
                active_object=self.obj,
                selected_objects=objects,
                selected_editable_objects=objects,
            ),
            captured_output(),
        ):
            yield

    def scrap(self, data: Any) -> Any:
        self.scraps.append(data)
        return data


@contextmanager
def workshop_for(mesh: Any) -> Iterator[Workshop]:
    """The mesh is removed with the workshop."""
    scene, obj = bpy.data.scenes.new("Headland Workshop"), bpy.data.objects.new("Headland Workshop", mesh)
    workshop = Workshop(scene, obj, [obj, mesh])
    try:
        scene.collection.objects.link(obj)
        yield workshop
    finally:
        bpy.data.scenes.remove(scene)
        bpy.data.batch_remove(workshop.scraps)
