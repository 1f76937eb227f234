"""Finding fluid domains, and keeping them switched off while a command works on a file.

Evaluating one starts Blender's solver, which aborts the process in the `bpy` module and in some builds.
Commands need only a domain's settings and its cache files.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import bpy
from bpy.app.handlers import persistent
from bpy.types import FluidModifier, Object

_switched_off: set[tuple[int, str]] = set()


@contextmanager
def opening() -> Iterator[None]:
    """Switch off the domains of a file that is opened in the block."""
    _switched_off.clear()
    with _handling("version_update", _switch_off):  # The one event between reading and evaluating.
        yield


@contextmanager
def saving() -> Iterator[None]:
    """Switch the domains back on while a file is written, but not while its operator evaluates the scene."""
    with (
        _handling("save_pre", lambda *_: _show(True)),
        _handling("save_post", lambda *_: _show(False)),
        _handling("save_post_fail", lambda *_: _show(False)),
    ):
        yield


@contextmanager
def _handling(event: str, handler: Callable[..., None]) -> Iterator[None]:
    handlers = getattr(bpy.app.handlers, event)
    handlers.append(handler)
    try:
        yield
    finally:
        handlers.remove(handler)


@persistent
def _switch_off(*_: object) -> None:
    _switched_off.update(key for key, modifier in _domains() if modifier.show_viewport)
    _show(False)


def _show(is_shown: bool) -> None:
    for key, modifier in _domains():
        if key in _switched_off:
            modifier.show_viewport = is_shown


def _domains() -> Iterator[tuple[tuple[int, str], FluidModifier]]:
    return (((obj.session_uid, each.name), each) for obj in bpy.data.objects for each in _domains_of(obj))


def _domains_of(obj: Object) -> list[FluidModifier]:
    return [each for each in obj.modifiers if isinstance(each, FluidModifier) and each.fluid_type == "DOMAIN"]


def gas_modifier(obj: Object) -> FluidModifier | None:
    """The modifier that makes an object a gas domain, or None."""
    return next((each for each in _domains_of(obj) if each.domain_settings.domain_type == "GAS"), None)


def is_smoke(obj: Object) -> bool:
    return obj is not None and (obj.type == "VOLUME" or gas_modifier(obj) is not None)
