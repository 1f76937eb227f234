"""Python runs this at the start of each process that has `processes.Gate.variables`, and of its children.

It logs each file that is renamed into place, and holds the first process that comes to one of the gate's
files, which is the worst moment for a kill: the file is written, and not yet in place. A mesh file is held
as it is opened, since only the command itself puts those in place.
"""

import fnmatch
import os
import sys
from pathlib import Path

_GATE = Path(os.environ["TEST_GATE"])


def _on_event(event, arguments):
    if event == "os.rename":
        target = os.fsdecode(arguments[1])
        with (_GATE / "renamed").open("a") as log:
            log.write(f"{os.getpid()} {target}\n")
    elif event == "open" and str(arguments[0]).endswith(".ply") and "--serve-tasks" in sys.argv:
        target = str(arguments[0])
    else:
        return
    if fnmatch.fnmatch(target, os.environ["TEST_GATE_AT"]):
        try:
            (_GATE / "held").symlink_to(str(os.getpid()))
        except FileExistsError:
            return
        (_GATE / "release").read_bytes()  # A named pipe.


sys.addaudithook(_on_event)
