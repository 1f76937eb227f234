"""Editing a helper must recompile whatever inlines it, and nothing else."""

import importlib
import json
import subprocess
import sys
import types
from pathlib import Path
from shutil import copytree, ignore_patterns

import pytest

from headland.core.kernels import cache, decorators
from headland.core.tools import TOOL_NAMES

# A shared module: an import from it, a kernel's body that uses it, an edit, and the result before and after.
HELPERS = {
    "kernels/vectors": ("dot", "return dot((x, x, x), (1, 1, 1))", (" + a[2] * b[2]", ""), 18, 12),
    "kernels/fast_vectors": ("minimum", "return minimum(x, 2)", ("if a < b", "if a > b"), 2, 6),
    "kernels/simd": ("lowest_bit", "return lowest_bit(x)", ("cttz", "ctlz"), 1, 61),
    "kernels/threads": (
        "in_parallel\n@inlined\ndef mark(index, marks):\n    marks[index] = 1\nmark_all = in_parallel(mark)",
        "marks = np.zeros(x, np.int64); mark_all(x, (marks,)); return marks.sum()",
        ("[_WORD(0), count", "[_WORD(1), count"),
        6,
        5,
    ),
    "geometry/bvh": ("morton_code", "return morton_code((x, -x, -x))", ("0), 1023)", "0), 1)"), 0x9249249, 1),
    "maths": ("mix", "return mix(0, x, 2)", ("start + (end", "start - (end"), 12, -12),
}
PROBE = """import numpy as np
from .kernels.decorators import allocating_kernel, inlined
from .{module} import {imported}
@allocating_kernel
def probe(x):
    {body}
"""
RUN = """import importlib, json, sys
probes = [importlib.import_module(f"core.{name}").probe for name in sys.argv[1:]]
print(json.dumps([(int(each(6)), not each.stats.cache_hits) for each in probes]))
"""


@pytest.fixture
def core(tmp_path, monkeypatch):
    """A copy of `core` to edit, with a kernel cache of its own."""
    monkeypatch.setenv(cache.ROOT_VARIABLE, str(tmp_path / "kernels"))
    return Path(copytree(cache.CORE, tmp_path / "core", ignore=ignore_patterns("__pycache__")))


def run_probes(core, *names):
    """For each module's `probe`, in a new process: its result, and whether it had to compile."""
    output = subprocess.check_output([sys.executable, "-B", "-c", RUN, *names], cwd=core.parent)
    return [tuple(each) for each in json.loads(output)]


def edit(path, old="\n", new="\n\n"):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def fresh_cache_module(core):
    """The copy's `cache`, as a new process would see it."""
    module = types.ModuleType("headland.core.kernels.cache")
    module.__file__, module.__package__ = str(core / "kernels" / "cache.py"), "headland.core.kernels"
    exec(Path(module.__file__).read_text(), vars(module))
    return module


def source_of(function):
    return Path(function.__code__.co_filename).resolve().relative_to(cache.CORE.resolve())


def files_reached(value, seen):
    """The files of all that a kernel calls, from the live objects. The cache reads imports instead."""
    function = getattr(value, "py_func", None) or getattr(value, "_defn", value)
    if not isinstance(function, types.FunctionType) or function in seen:
        return set()
    seen.add(function)
    if not function.__module__.startswith("headland."):
        return set()
    names = function.__code__.co_names
    named = [function.__globals__.get(name) for name in names]
    named += [vars(each).get(name) for each in named if isinstance(each, types.ModuleType) for name in names]
    named += [cell.cell_contents for cell in function.__closure__ or ()]
    return {source_of(function)}.union(*(files_reached(each, seen) for each in named))


@pytest.fixture(scope="module")
def inlined_files():
    """For each real file with kernels, the files whose code goes into them."""
    for path in cache.CORE.rglob("*.py"):
        if "kernel\n" in path.read_text():
            parts = path.relative_to(cache.CORE).with_suffix("").parts
            importlib.import_module(".".join(["headland.core", *parts]).removesuffix(".__init__"))
    reached = {}
    for kernel in decorators.kernels:
        reached.setdefault(source_of(kernel.py_func), set()).update(files_reached(kernel, set()))
    return reached


def test_a_kernel_runs_the_edited_code_of_each_shared_helper(core):
    names = {helper: "probe_" + Path(helper).name for helper in HELPERS}
    for helper, (imported, body, *_) in HELPERS.items():
        text = PROBE.format(module=helper.replace("/", "."), imported=imported, body=body)
        (core / f"{names[helper]}.py").write_text(text)
    assert run_probes(core, *names.values()) == [(before, True) for *_, before, _ in HELPERS.values()]
    edit(core / "geometry" / "frustum.py")
    assert run_probes(core, *names.values()) == [(before, False) for *_, before, _ in HELPERS.values()]
    for helper, (*_, change, _, after) in HELPERS.items():
        path = core / f"{helper}.py"
        original = path.read_text()
        edit(path, *change)
        assert run_probes(core, names[helper]) == [(after, True)], helper
        path.write_text(original)


def hashed_sources(core):
    """A function from a module's file to the files that its kernels' folder is named after."""
    copy = fresh_cache_module(core)
    copy._digest = set
    return copy._import_digest


def test_every_real_kernel_is_kept_under_all_the_code_that_it_inlines(inlined_files):
    sources = hashed_sources(cache.CORE)
    assert {path.parts[0] for path in inlined_files} == {*TOOL_NAMES, "geometry", "kernels"}
    for path, files in inlined_files.items():
        assert {cache.CORE / each for each in files} <= sources(cache.CORE / path), path


@pytest.mark.parametrize(
    ("helper", "tools"),
    [
        ("kernels/decorators", TOOL_NAMES),
        ("maths", TOOL_NAMES),
        ("kernels/vectors", ["grass", "ocean", "simplify"]),
        ("kernels/simd", ["grass", "smoke", "simplify"]),
        ("kernels/threads", ["grass", "smoke", "simplify"]),
        ("geometry/bvh", ["grass", "simplify"]),
    ],
)
def test_editing_a_shared_helper_renews_its_users_in_every_tool(core, inlined_files, helper, tools):
    def state():
        copy = fresh_cache_module(core)
        folders = {path: copy.folder(str(core / path)) for path in inlined_files}
        return folders, {group: copy.ready_file(group) for group in cache.groups()}

    (folders, ready), edited = state(), Path(f"{helper}.py")
    edit(core / edited)
    new_folders, new_ready = state()
    renewed = {path for path in folders if folders[path] != new_folders[path]}
    assert renewed >= {path for path, files in inlined_files.items() if edited in files}
    assert {path.parts[0] for path in renewed} >= set(tools)
    assert all(ready[group] != new_ready[group] for group in ready)


def test_editing_one_tool_leaves_the_others_compiled_and_ready(core, inlined_files):
    before = fresh_cache_module(core)
    folders = {path: before.folder(str(core / path)) for path in inlined_files}
    for group in before.groups():
        before.ready_file(group).parent.mkdir(exist_ok=True)
        before.ready_file(group).touch()
    edit(core / "grass" / "solver" / "soa.py")
    after = fresh_cache_module(core)
    renewed = {path.as_posix() for path in folders if folders[path] != after.folder(str(core / path))}
    assert renewed == {"grass/solver/stepping.py"}
    assert [group for group in after.groups() if not after.is_ready(group)] == ["grass"]


@pytest.mark.parametrize(
    "statement",
    [
        "from .relay import offset",
        "from .relay.offsets import offset",
        "from . import relay",
        "try:\n    import os\nexcept ImportError:\n    from .relay import offsets",
    ],
)
def test_a_helper_is_found_through_a_package_however_that_is_imported(core, statement):
    (core / "relay").mkdir()
    (core / "relay" / "__init__.py").write_text("from .offsets import offset")
    (core / "relay" / "offsets.py").write_text("offset = 1")
    (core / "user.py").write_text(statement)
    assert core / "relay" / "offsets.py" in hashed_sources(core)(core / "user.py")


def test_the_common_warm_up_compiles_every_kernel_that_the_tools_share(inlined_files):
    if not cache.is_ready(cache.COMMON):
        script = cache.CORE / "kernels" / "precompile.py"
        subprocess.run([sys.executable, "-P", script, "headland.core", cache.COMMON], check=True)
    compiled = {each.partition("(")[0] for each in json.loads(cache.ready_file(cache.COMMON).read_text())}
    shared = [each for each in decorators.kernels if source_of(each.py_func).parts[0] not in TOOL_NAMES]
    assert compiled == {f"{each.__module__}.{each.__name__}" for each in shared}
