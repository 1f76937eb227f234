"""`--jobs` and `--scheduler` under `blender -c headland`, whose children are Blender too."""

import pytest

from support.simplify.files import surface_in, write_ball

pytestmark = pytest.mark.window


def test_jobs_run_in_the_application(blender, tmp_path):
    for name in ("a.stl", "b.ply"):
        write_ball(tmp_path / "in" / name)
    command = ["-c", "headland", "simplify", tmp_path / "in", tmp_path / "out", "--ratio", 0.5]
    ran = blender(*command, "--jobs", 2)
    assert ran.returncode == 0, ran.stderr
    assert [len(surface_in(path)[1]) for path in (tmp_path / "out").iterdir()] == [160, 160]
    refused = blender(*command, "--scheduler", "tcp://127.0.0.1:1")
    assert refused.returncode == 1
    assert "needs the pip command" in refused.stderr
