"""A folder of meshes with each thing that can go wrong in a batch."""

import json

from support.simplify.files import write_ball

FLAGS = ("--ratio", 0.5, "--format", "gltf", "--report", "report.json")
ERRORS = {
    "a.obj": "",
    "b.stl": "is cut short",
    "c.gltf": "",
    "d.ply": "",
    "d.stl": "Two inputs",
    "e.obj": "e.bin' is an input",
}


def write_models(folder):
    """The command runs in `folder`. The result of e.obj would replace the buffer that c.gltf reads."""
    for name in ("a.obj", "b.stl", "d.ply", "d.stl", "e.obj"):
        write_ball(folder / "in" / name)
    (folder / "in" / "b.stl").write_bytes((folder / "in" / "b.stl").read_bytes()[:999])
    model = write_ball(folder / "out" / "e.gltf").rename(folder / "in" / "c.gltf")
    model.write_text(model.read_text().replace('"e.bin"', '"../out/e.bin"'))
    return folder


def outcome(folder):
    """Every file's content. The report must be that of `write_models`."""
    entries = json.loads((folder / "report.json").read_text())["files"]
    assert [entry["input"] for entry in entries] == [f"in/{name}" for name in ERRORS]
    for entry, message in zip(entries, ERRORS.values(), strict=True):
        assert message in entry["error"] if message else entry["meshes"][0]["triangles_after"] == 160
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}
