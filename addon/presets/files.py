"""Presets on disk: a JSON file each, among Blender's own presets, so that they outlive an update."""

import json
import zlib
from pathlib import Path
from typing import Any

import bpy

from ...core.errors import HeadlandError
from ...core.storage.files import safe_name, written_aside
from ...core.storage.formats import FORMAT_VERSION, require_known_format


def folder(tool: str) -> Path:
    return Path(bpy.utils.user_resource("SCRIPTS"), "presets", "headland", tool.lower())


def saved(tool: str) -> dict[str, Path]:
    """A tool's presets by name, sorted. A damaged file is listed too, so that it can be removed."""
    found = {}
    for path in sorted(folder(tool).glob("[!.]*.json")):
        name = _parsed(path).get("name")
        found[name if isinstance(name, str) else path.stem] = path
    return dict(sorted(found.items(), key=lambda each: each[0].casefold()))


def write(tool: str, name: str, values: dict[str, Any]) -> None:
    if not (name := name.strip()):
        raise HeadlandError("The preset has no name; give it one.")
    # The checksum keeps apart the names that differ only in case or punctuation.
    path = saved(tool).get(name, folder(tool) / f"{safe_name(name)}-{zlib.crc32(name.encode()):08x}.json")
    path.parent.mkdir(parents=True, exist_ok=True)
    stored = {"format": FORMAT_VERSION, "tool": tool, "name": name, "values": values}
    with written_aside(path) as aside:
        aside.write_text(json.dumps(stored, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def read(tool: str, name: str) -> dict[str, Any]:
    path = _path_of(tool, name)
    stored = _parsed(path)
    require_known_format(stored.get("format", FORMAT_VERSION), f"The preset '{name}'")
    if stored.get("tool") != tool or not isinstance(stored.get("values"), dict):
        raise HeadlandError(f"'{path}' is damaged, or is not a {tool.lower()} preset; save it again.")
    return stored["values"]


def remove(tool: str, name: str) -> None:
    _path_of(tool, name).unlink()


def _path_of(tool: str, name: str) -> Path:
    found = saved(tool)
    if name not in found:
        remedy = f"use one of {', '.join(found)}" if found else "save one first"
        raise HeadlandError(f"There is no {tool.lower()} preset '{name}'; {remedy}.")
    return found[name]


def _parsed(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(path.read_bytes())  # From bytes, it detects byte-order marks and UTF-16.
    except (ValueError, OSError):
        return {}
    return stored if isinstance(stored, dict) else {}
