"""What Headland costs before its first click, and what the demo costs from cold."""

import os
import subprocess
import sys
import tempfile
import time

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
    """The first run compiles every kernel that the demo uses."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "headland", "demo", "--out", folder]
        times = []
        for _ in range(2):
            start = time.perf_counter()
            variables = os.environ | {"HEADLAND_KERNEL_CACHE": folder}
            subprocess.run(command, env=variables, check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - start)
    report("The demo from cold, in seconds", times[0], "<=", 180, f"{times[1]:.0f} s with compiled kernels")


if __name__ == "__main__":
    main([enabling, demo])
