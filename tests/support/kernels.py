"""Compiling the kernels before the tests, and finding those that no `warm_up` compiles."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from headland.core.kernels import cache
from headland.core.simplify.catalogue import METHODS

_METHOD_GROUPS = {method.kernel_group for method in METHODS.values()}
ON_DEMAND_GROUPS = [*sorted(_METHOD_GROUPS - set(cache.groups())), "simplify.out_of_core"]


def compile_group(group):
    if not cache.is_ready(group):
        script = cache.CORE / "kernels" / "precompile.py"
        subprocess.run([sys.executable, "-P", script, "headland.core", group], check=True)


def compile_all(processes):
    """Each kernel once. Left to the tests, every process would compile those that it meets first."""
    compile_group(cache.COMMON)
    compiling = {}

    def after_its_tool(group):
        if "." in group:
            compiling[group.partition(".")[0]].result()
        compile_group(group)

    # Simplify is first, so that the other tools compile while its methods have to wait for it.
    tools = sorted(cache.groups(), key=lambda group: group != "simplify")
    with ThreadPoolExecutor(processes) as pool:
        for group in (*tools, *ON_DEMAND_GROUPS):
            compiling[group] = pool.submit(after_its_tool, group)
    for each in compiling.values():
        each.result()


def not_warmed_up():
    """The kernels that this process has called, with types that no `warm_up` calls them with."""
    decorators = sys.modules.get("headland.core.kernels.decorators")
    cold = set(decorators.signatures()) if decorators else set()
    for group in (*cache.groups(), *ON_DEMAND_GROUPS):
        package = "headland.core." + ("" if group == cache.COMMON else group.partition(".")[0])
        is_in_use = group not in ON_DEMAND_GROUPS or f"headland.core.{group}" in sys.modules
        if is_in_use and any(each.startswith(package) for each in cold):
            compile_group(group)
        if cache.is_ready(group):
            cold -= set(json.loads(cache.ready_file(group).read_text()))
    return sorted(cold)
