"""Mesh files for `headland simplify`, written and read by Blender alone."""

import bpy

from headland.addon import cli
from headland.addon.blender.console import captured_output
from support.scenes import add_mesh
from support.simplify import shapes

MARKED = 0.8125  # A coordinate that is easy to find in a file.


def run(*arguments):
    return cli.run(["simplify", *map(str, arguments)])


def read(path):
    """The file's mesh objects, by Blender's importer alone."""
    operators, suffix = bpy.ops, path.suffix.lower()[1:]
    with captured_output():
        operators.wm.read_homefile(use_empty=True)
        if suffix == "blend":
            operators.wm.open_mainfile(filepath=str(path))
        elif suffix in {"glb", "gltf"}:
            operators.import_scene.gltf(filepath=str(path), disable_bone_shape=True)
        else:
            importer = (
                operators.import_scene.fbx if suffix == "fbx" else getattr(operators.wm, f"{suffix}_import")
            )
            importer(filepath=str(path))
    return [obj for obj in bpy.context.scene.objects if obj.type == "MESH"]


def surface_in(path):
    return shapes.joined(*map(shapes.surface, read(path)))


def write_ball(path, **options):
    bpy.ops.wm.read_homefile(use_empty=True)
    positions, triangles = shapes.sphere(3)
    positions[0, 0] = MARKED
    add_mesh("Ball", positions, triangles)
    path.parent.mkdir(parents=True, exist_ok=True)
    operators, suffix = bpy.ops, path.suffix[1:]
    exporters = {"glb": operators.export_scene.gltf, "gltf": operators.export_scene.gltf}
    exporters |= {"fbx": operators.export_scene.fbx, "blend": operators.wm.save_as_mainfile}
    if suffix == "gltf":
        options["export_format"] = "GLTF_SEPARATE"
    with captured_output():
        (exporters.get(suffix) or getattr(operators.wm, f"{suffix}_export"))(filepath=str(path), **options)
    return path


def assert_refused(capfd, folder, message, *arguments):
    before = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
    capfd.readouterr()
    assert run(*arguments) != 0
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line
    assert {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")} == before
