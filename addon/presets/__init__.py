"""Looks that an artist saves under a name, and uses again in any file."""

from typing import Any

from bpy.types import Context

from ...core.errors import HeadlandError
from ...core.jobs import Job
from ..blender.parts import require_readable
from ..scene.units import metres_per_unit
from . import files
from .contents import PresetContents
from .controls import Controls


def save(context: Context, tool: str, contents: PresetContents, name: str) -> None:
    metres = metres_per_unit(context.scene)
    controls = contents.controls(context, _subject(context, contents))
    files.write(tool, name, {key: control.read(metres) for key, control in controls.items()})


def load(context: Context, tool: str, contents: PresetContents, name: str) -> Job[None]:
    """Apply a saved preset. What it does not mention stays, and a failure puts everything back."""
    values = files.read(tool, name)
    subject, metres = _subject(context, contents), metres_per_unit(context.scene)
    if not subject.id_data.is_editable:
        raise HeadlandError(f"'{subject.id_data.name}' is linked; change it in its own file.")
    controls = contents.controls(context, subject)
    for key in controls.keys() & values.keys():
        if not controls[key].accepts(values[key]):
            raise HeadlandError(f"The preset '{name}' has a wrong value for '{key}'; save it again.")
    before = {key: control.read(metres) for key, control in controls.items()}

    def apply(chosen: dict[str, Any]) -> None:
        contents.make_room(context, subject, chosen)
        _write(contents.controls(context, subject), chosen, metres)

    try:
        apply(values)
        yield from contents.catch_up(context, subject)
    except BaseException:
        apply(before)
        raise


def _subject(context: Context, contents: PresetContents) -> Any:
    subject = contents.subject(context)
    if subject is None:
        raise HeadlandError(f"A preset needs {contents.needs}; select one first.")
    require_readable(subject.id_data)
    return subject


def _write(controls: Controls, values: dict[str, Any], metres: float) -> None:
    for key, control in controls.items():
        if key in values:
            control.write(values[key], metres)
