"""A scene of its own for Blender's operators, so that they see and change nothing of the user's."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import bpy
from bpy.types import ID, Mesh, Object, Scene

from .console import captured_output
from .parts import Data

SCRATCH_NAME = "Headland Scratch"


class ScratchScene(NamedTuple):
    scene: Scene
    obj: Object
    mesh: Mesh
    temporaries: list[ID]  # They are removed with the scene.

    @contextmanager
    def as_context(self) -> Iterator[None]:
        """A job must not yield inside this."""
        view_layer, objects = self.scene.view_layers[0], [self.obj]
        view_layer.update()
        view_layer.objects.active = self.obj
        self.obj.select_set(True, view_layer=view_layer)
        chosen: dict[str, Any] = dict.fromkeys(("object", "active_object"), self.obj)
        chosen |= dict.fromkeys(("selected_objects", "selected_editable_objects"), objects)
        with bpy.context.temp_override(scene=self.scene, view_layer=view_layer, **chosen), captured_output():
            yield

    def temporary(self, data: Data) -> Data:
        self.temporaries.append(data)
        return data


@contextmanager
def scratch_scene(mesh: Mesh) -> Iterator[ScratchScene]:
    """A scene with one object that shows `mesh`. All three are removed afterwards."""
    scene, obj = bpy.data.scenes.new(SCRATCH_NAME), bpy.data.objects.new(SCRATCH_NAME, mesh)
    scratch = ScratchScene(scene, obj, mesh, [obj, mesh])
    try:
        scene.collection.objects.link(obj)
        yield scratch
    finally:
        bpy.data.scenes.remove(scene)
        bpy.data.batch_remove(scratch.temporaries)
