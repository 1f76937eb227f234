"""What Headland costs before its first click, and what the demo costs from cold."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import main, report

_TIME_ENABLING = """
import sys, time, bpy, addon_utils
start = time.perf_counter()
assert addon_utils.enable(sys.argv[1], default_set=True)
print("seconds", time.perf_counter() - start)
"""


def enabling() -> None:
    """In a new Blender each time. The peer is an add-on that ships with Blender."""

    def seconds(module: str) -> float:
        command = [sys.executable, "-c", _TIME_ENABLING, module]
        printed = (subprocess.check_output(command, text=True) for _ in range(5))
        return min(float(each.partition("seconds")[2].split()[0]) for each in printed)

    ours, peer = seconds("headland"), seconds("rigify")
    report("Enabling, in seconds", ours, "<=", 0.2, f"{ours / peer:.2f} of Rigify's {peer:.3f} s")


def demo() -> None:
    """With an empty kernel cache, as after installing. The result is left in out/demo."""
    command = [sys.executable, "-m", "headland", "demo", "--out", Path(__file__).parents[1] / "out" / "demo"]
    with tempfile.TemporaryDirectory() as kernels:
        start = time.perf_counter()
        variables = os.environ | {"HEADLAND_KERNEL_CACHE": kernels}
        subprocess.run(command, env=variables, check=True, stdout=subprocess.DEVNULL)
        report("The demo, in seconds", time.perf_counter() - start, "<=", 180, "compiling included")


if __name__ == "__main__":
    main([enabling, demo])
