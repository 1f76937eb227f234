"""`--scheduler`, with a real Dask cluster on loopback."""

import contextlib
import os
import signal
import socket
import sys
from pathlib import Path

import pytest

from headland.addon import cli
from support.data import PROJECT
from support.studio import models, shots
from support.studio.processes import Gate, command_started, finish, group_of, parent_of, started, wait_until

NODE = PROJECT / "tests/support/studio/dask_node.py"


@pytest.fixture
def cluster(tmp_path):
    """Its address, its scheduler, its two workers, and the gate of their children."""
    gate = Gate(tmp_path / "gate", "*/projectors_0004.exr")
    quiet = {"DASK_LOGGING__DISTRIBUTED": "critical", "DASK_TEMPORARY_DIRECTORY": str(tmp_path)}
    with contextlib.ExitStack() as running:
        scheduler = running.enter_context(started(NODE, variables=quiet))
        address = scheduler.stdout.readline().strip()
        assert address.startswith("tcp://127.0.0.1:")
        variables = quiet | gate.variables
        workers = [running.enter_context(started(NODE, address, variables=variables)) for _ in range(2)]
        assert all(worker.stdout.readline() for worker in workers)
        yield address, scheduler, workers, gate


def listening_hosts(process):
    """As the kernel writes them."""
    sockets = set()
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        with contextlib.suppress(OSError):
            sockets.add(str(descriptor.readlink()))
    rows = (row.split() for table in Path("/proc/net").glob("tcp*") for row in table.read_text().splitlines())
    return {row[1].partition(":")[0] for row in rows if row[3] == "0A" and f"socket:[{row[9]}]" in sockets}


def test_a_cluster_gives_a_local_runs_results_though_a_worker_is_killed(
    cluster, shot, local_result, model_folder, local_batch
):
    address, scheduler, workers, gate = cluster
    assert [listening_hosts(each) for each in (scheduler, *workers)] == [{"0100007F"}] * 3

    with command_started("bake", shot, "--scheduler", address) as command:
        worker = parent_of(gate.held(command))
        victim, survivor = sorted(workers, key=lambda each: each.pid != worker)
        victim.kill()
        assert finish(command)[::2] == (0, "")
    wait_until(lambda: not group_of(victim))
    assert group_of(survivor) == {survivor.pid}
    assert len(gate.writers(".exr")) == 2
    assert shots.result_of(shot) == local_result

    flags = (*models.FLAGS, "--scheduler", address)
    with command_started("simplify", "in", "out", *flags, cwd=model_folder) as command:
        assert finish(command)[0] == 1
    assert models.outcome(model_folder) == local_batch

    # The tasks that have started are stopped too, which Dask itself cannot do.
    gate.rearm()
    for frame in shot.parent.rglob("projectors_0004.exr"):
        frame.unlink()
    with command_started("bake", shot, "--scheduler", address) as command:
        gate.held(command)
        os.killpg(command.pid, signal.SIGINT)
        assert finish(command)[::2] == (130, "headland: cancelled\n")
    assert group_of(survivor) == {survivor.pid}


def test_a_scheduler_that_does_not_answer_is_one_line(shot):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))  # Nothing else can take the port, and nothing listens on it.
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        impatient = {"DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT": "100ms"}
        with started("-m", "headland", "bake", shot, "--scheduler", address, variables=impatient) as command:
            status, _, errors = finish(command)
    (line,) = errors.splitlines()
    assert status == 1
    assert f"No Dask scheduler answers at '{address}'" in line


def test_without_dask_the_extra_is_named(shot, monkeypatch, capfd):
    monkeypatch.setitem(sys.modules, "distributed", None)
    capfd.readouterr()
    assert cli.run(["bake", str(shot), "--scheduler", "tcp://127.0.0.1:1"]) == 1
    (line,) = capfd.readouterr().err.splitlines()
    assert "headland[dask]" in line
