"""Bringing every stale bake in a scene up to date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bpy.types import Context

from ...core.jobs import Job, nth_of, portion
from ..blender.parts import require_readable
from .caches import require_all_readable
from .pending import FindPending, PendingBake

# Has other processes write the frames of some bakes, given their tool's name.
Spread = Callable[[str, list[PendingBake]], Job[None]]


@dataclass
class Baked:
    labels: list[str] = field(default_factory=list)
    linked: list[str] = field(default_factory=list)  # Stale, and not this file's to change.
    needs_saving: bool = False

    def summary(self) -> str:
        sentences = [f"Baked {', '.join(self.labels)}"] if self.labels else []
        return ". ".join([*sentences, *self.warnings()]) or "Everything is up to date"

    def warnings(self) -> list[str]:
        remedy = "bake it in its own file, or make it local"
        return [f"Not baked, as it is linked: {label}; {remedy}" for label in self.linked]


def bake_all(
    context: Context, tools: Mapping[str, FindPending], frames: range, spread: Spread | None = None
) -> Job[Baked]:
    """Bake all that is due. Tools are asked in turn, as one's bake may make the next one's stale."""
    for obj in context.scene.objects:
        require_readable(obj)
    require_all_readable()
    baked = Baked()
    for number, (tool, find_pending) in enumerate(tools.items()):
        stale = find_pending(context, frames)
        own = [each for each in stale if not each.is_linked]
        yield from portion(_bake_each(tool, own, spread), number / len(tools), (number + 1) / len(tools))
        baked.labels += [each.label for each in own]
        baked.linked += [each.label for each in stale if each.is_linked]
        baked.needs_saving |= any(each.needs_saving for each in own)
    return baked


def _bake_each(tool: str, pending: list[PendingBake], spread: Spread | None) -> Job[None]:
    reached = 0.0
    if spread and (shared := [each for each in pending if each.sharing]):
        reached = 0.9
        yield from portion(spread(tool, shared), 0.0, reached)
    for index, each in enumerate(pending):
        job = each.sharing.finish() if spread and each.sharing else each.start()
        yield from portion(nth_of(job, index, len(pending), each.label), reached, 1.0)
