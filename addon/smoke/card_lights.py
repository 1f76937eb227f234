"""The two things that cards need of a light, and putting them back.

Jitter: EEVEE's usual soft shadows step through the shadow map, and misread a stack of see-through cards by
over a tenth of the light. With jitter and no overblur it moves the light instead, which is exact.
Shadow linking: with several lights, each must pass the cards of the others.
"""

from collections.abc import Container, Sequence
from typing import Any

import bpy
from bpy.types import ID, Collection, Object, Scene

from ..blender.parts import is_kind, of_kind, stamp

_JITTER_BEFORE = "headland_jitter_before"
_BLOCKERS_KIND = "smoke_shadow_blockers"


def prepare(scene: Scene, lights: Sequence[Object], holders: Sequence[Object]) -> list[str]:
    """Set up jitter and shadow linking. `holders` has each light's object of cards. Returns warnings."""
    warnings = []
    for light in lights:
        if not _turn_on_jitter(light.data):
            warnings.append(f"'{light.name}' is linked; turn on its shadow Jitter for an exact smoke shadow.")
    for light in scene.objects if len(holders) > 1 else ():
        if light.type == "LIGHT" and light.data.use_shadow:
            # A light that is not baked gets a rough shadow from the first cards, as it does with one light.
            own = holders[lights.index(light) if light in lights else 0]
            if not _exclude(light, [holder for holder in holders if holder != own]):
                warnings.append(
                    f"'{light.name}' is linked or shares its shadow linking, so the smoke shades it "
                    "more than once; show the shadow with Materials."
                )
    return warnings


def unlink(holder: Object) -> None:
    """Take an object out of the lights' shadow linking."""
    for collection in {obj.light_linking.blocker_collection for obj in bpy.data.objects} - {None}:
        if holder.name in collection.objects and (
            _is_private(collection) or is_kind(collection, _BLOCKERS_KIND)
        ):
            collection.objects.unlink(holder)


def restore_all_but(in_use: Container[ID]) -> None:
    light: Any
    for light in bpy.data.lights:
        if _JITTER_BEFORE in light and not light.library and light not in in_use:
            was_on, light.shadow_jitter_overblur = light[_JITTER_BEFORE]
            light.use_shadow_jitter = bool(was_on)
            del light[_JITTER_BEFORE]
    for collection in of_kind(bpy.data.collections, _BLOCKERS_KIND):
        if not (collection.objects or collection.children or collection.library):
            bpy.data.collections.remove(collection)


def _turn_on_jitter(light: Any) -> bool:
    """Turn a light's jitter on the first time only. Returns False if a linked light lacks it."""
    if light.library:
        return light.use_shadow_jitter
    if _JITTER_BEFORE not in light:
        light[_JITTER_BEFORE] = [float(light.use_shadow_jitter), light.shadow_jitter_overblur]
        light.use_shadow_jitter, light.shadow_jitter_overblur = True, 0.0
    return True


def _exclude(light: Object, holders: Sequence[Object]) -> bool:
    blockers: Any = light.light_linking.blocker_collection
    if light.library or (blockers and not _is_private(blockers) and not is_kind(blockers, _BLOCKERS_KIND)):
        return False
    if not blockers:
        blockers = bpy.data.collections.new(f"{light.name} Blockers")
        stamp(blockers, _BLOCKERS_KIND)
    elif not _is_private(blockers):  # The light is a duplicate of one that has cards.
        blockers = blockers.copy()
    light.light_linking.blocker_collection = blockers
    for holder in holders:
        blockers.objects.link(holder)
        blockers.collection_objects[-1].light_linking.link_state = "EXCLUDE"
    return True


def _is_private(collection: Collection) -> bool:
    """Whether only one light uses it, so that adding to it changes nothing else."""
    return collection.users == 1 and not collection.library
