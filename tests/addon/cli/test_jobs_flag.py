"""`--jobs`."""

import json
import os
import signal

import pytest

from headland.addon import cli
from support.simplify.files import write_ball
from support.studio import models, shots
from support.studio.processes import Gate, command_started, finish, group_of, wait_until


def test_children_write_every_frame_and_the_result_is_a_local_runs(shot, local_result, tmp_path):
    gate = Gate(tmp_path / "gate", "*/knots_0002.exr")
    with command_started("bake", shot.name, "--jobs", 2, gate=gate, cwd=shot.parent) as command:
        gate.held(command)
        wait_until(lambda: len(gate.writers(".exr")) == 2)  # The other field goes on meanwhile.
        gate.release()
        assert finish(command)[::2] == (0, "")
        assert not group_of(command)
    assert len(gate.writers(".exr") - {command.pid}) == len(gate.writers(".exr")) == 2
    assert shots.result_of(shot) == local_result
    assert not shots.leftovers(shot.parent)


def test_a_batch_has_the_same_files_report_and_refusals(model_folder, local_batch, monkeypatch, capfd):
    monkeypatch.chdir(model_folder)
    capfd.readouterr()
    assert cli.run(["simplify", "in", "out", *map(str, models.FLAGS), "--jobs", "2"]) == 1
    assert len(capfd.readouterr().err.splitlines()) == 3
    assert models.outcome(model_folder) == local_batch


def test_an_input_is_overwritten_only_when_asked(tmp_path, capfd):
    source = write_ball(tmp_path / "ball.ply")
    before = source.read_bytes()
    assert cli.run(["simplify", str(tmp_path), str(tmp_path), "--jobs", "2"]) == 1
    assert "--overwrite" in capfd.readouterr().err
    assert shots.contents(tmp_path) == {source: before}


@pytest.mark.parametrize("ending", ["Ctrl+C", "command killed"])
def test_no_child_outlives_the_command(shot, ending, tmp_path):
    original, gate = shot.read_bytes(), Gate(tmp_path / "gate", "*.exr")
    with command_started("bake", shot, "--jobs", 2, gate=gate) as command:
        gate.held(command)
        if ending == "Ctrl+C":
            os.killpg(command.pid, signal.SIGINT)
            assert finish(command)[::2] == (130, "headland: cancelled\n")
            assert not shots.leftovers(shot.parent)
        else:
            command.kill()
            wait_until(lambda: not group_of(command))
        assert not group_of(command)
    assert shot.read_bytes() == original


def test_a_child_that_dies_costs_one_file(tmp_path):
    names = ["a.ply", "b.ply", "c.ply"]
    for name in names:
        write_ball(tmp_path / "in" / name)
    gate = Gate(tmp_path / "gate", "*/a.ply")
    flags = ("--jobs", 2, "--report", "report.json")
    with command_started("simplify", "in", "out", *flags, gate=gate, cwd=tmp_path) as command:
        os.kill(gate.held(command), signal.SIGKILL)
        assert finish(command)[0] == 1
    entries = json.loads((tmp_path / "report.json").read_text())["files"]
    assert "signal 9" in entries[0]["error"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == names[1:]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--jobs", "0"], "not a whole number"),
        (["--jobs", "2", "--scheduler", "tcp://127.0.0.1:1"], "not allowed with"),
        (["--scheduler", " "], "address is empty"),
        (["--frames", "1-9999999"], "last frame"),
    ],
)
def test_bad_flags_are_one_line(flags, message, capfd):
    assert cli.run(["bake", "shot.blend", *flags]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line
