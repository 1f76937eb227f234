"""The scene's render settings that spoil fog."""

from bpy.types import Scene


def problems(scene: Scene) -> list[str]:
    """What is wrong for the engine in use, a sentence each."""
    if scene.render.engine == "CYCLES" and not getattr(scene.cycles, "volume_biased", True):
        return ["Cycles' unbiased volumes make fog noisy, and slow to start."]
    if "EEVEE" in scene.render.engine and scene.eevee.use_volume_custom_range:
        return ["EEVEE's custom volume range cuts distant fog off."]
    return []


def tune(scene: Scene) -> list[str]:
    """Mend those settings for both engines. Returns what was changed."""
    changed = []
    if not getattr(getattr(scene, "cycles", None), "volume_biased", True):
        scene.cycles.volume_biased = True
        changed.append("Cycles' Biased volumes on")
    if scene.eevee.use_volume_custom_range:
        scene.eevee.use_volume_custom_range = False
        changed.append("EEVEE's volume Custom Range off")
    return changed
