import json
from pathlib import Path

import pytest

from headland.addon.simplify.files.batch import FileTask
from headland.addon.simplify.request import LodChain, Request
from headland.core.simplify.options import Options


@pytest.mark.parametrize("lod_chain", [None, LodChain(2, 0.4, 3.0)])
def test_a_task_reaches_a_child_process_unchanged(lod_chain):
    request = Request(ratio=0.4, protect="Face", options=Options("CLUSTER", True), lod_chain=lod_chain)
    task = FileTask(Path("in/a.obj"), Path("out/a.glb"), request, False, "batch")
    assert FileTask.from_json(**json.loads(json.dumps(task.as_json()))) == task
