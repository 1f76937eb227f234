"""Which lights shine on the scene."""

from collections.abc import Iterator

from bpy.types import LayerCollection, Object, Scene, ViewLayer

from ..blender import versions


def brightest_sun(scene: Scene) -> Object | None:
    """The strongest sun lamp. Those that render come before those that are hidden."""
    suns = (obj for obj in scene.objects if obj.type == "LIGHT" and obj.data.type == "SUN")
    return max(suns, key=lambda sun: (not sun.hide_render, sun.data.energy), default=None)


def shadow_casting_lights(view_layer: ViewLayer) -> list[Object]:
    """The lights with shadows that a view layer renders, now or by keyframes on another frame."""
    return [
        obj
        for obj in dict.fromkeys(_rendered_objects(view_layer.layer_collection))
        if obj.type == "LIGHT" and obj.data.use_shadow and (not obj.hide_render or _is_switched(obj))
    ]


def _rendered_objects(layer_collection: LayerCollection) -> Iterator[Object]:
    if not layer_collection.exclude and not layer_collection.collection.hide_render:
        yield from layer_collection.collection.objects
        for child in layer_collection.children:
            yield from _rendered_objects(child)


def _is_switched(obj: Object) -> bool:
    return any(curve.data_path == "hide_render" for curve in versions.fcurves_of(obj))
