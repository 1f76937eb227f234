"""The installed extension under `blender -b` and `blender -c`."""

import pytest

from support.data import PROJECT

pytestmark = pytest.mark.window


@pytest.mark.parametrize("name", [path.stem for path in sorted(PROJECT.glob("examples/[a-z]*.py"))])
def test_an_example_runs_and_leaves_nothing_to_bake(blender, tmp_path, name):
    script = PROJECT / "examples" / f"{name}.py"
    ran = blender("-b", "--python-exit-code", 1, "--python", script, "--", "--out", tmp_path, "--width", 0)
    assert ran.returncode == 0, ran.stderr
    baked = blender("-c", "headland", "bake", tmp_path / f"{name}.blend")
    assert baked.returncode == 0, baked.stderr
    assert "up to date" in baked.stdout


def test_the_simplify_command_runs_and_fails_with_a_status(blender, tmp_path):
    size = 20
    corners = [f"v {x} {y} {(x * y) % 3 / 10}" for y in range(size) for x in range(size)]
    starts = [y * size + x + 1 for y in range(size - 1) for x in range(size - 1)]
    quads = [f"f {each} {each + 1} {each + size + 1} {each + size}" for each in starts]
    (tmp_path / "in.obj").write_text("\n".join(corners + quads))
    command = ["-c", "headland", "simplify", tmp_path / "in.obj", tmp_path / "out.obj", "--ratio"]
    assert blender(*command, 2).returncode != 0
    assert not (tmp_path / "out.obj").exists()
    assert blender(*command, 0.25).returncode == 0
    assert (tmp_path / "out.obj").read_text().count("\nf ") == pytest.approx(len(quads) / 2, abs=2)
