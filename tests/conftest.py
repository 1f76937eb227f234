"""Every test runs in real Blender, with Headland registered and an empty scene."""

import functools
import gc
import os
import shutil
import sys
from pathlib import Path

import bpy
import hypothesis
import pytest
from hypothesis.internal.conjecture import providers

import headland
from support import kernels
from support.offscreen import start_headless_gpu
from tooling import extension

hypothesis.settings.register_profile("quick", derandomize=True, deadline=None, max_examples=30, database=None)
hypothesis.settings.load_profile("quick")
# Hypothesis also draws the literals of whichever modules are loaded, which depends on the order of the tests.
providers._get_local_constants = lambda: providers._local_constants


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes(config, specs):
    """Runs once, before the processes of `--numprocesses` start."""
    config.get_terminal_writer().line("Compiling the kernels that have changed")
    kernels.compile_all(len(specs))


@pytest.fixture(scope="session", autouse=True)
def registered():
    headland.register()
    yield
    headland.unregister()
    gc.collect()  # Blender 5.2 crashes on exit if a GPU object outlives it.


@pytest.fixture(autouse=True)
def scene(registered):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return bpy.context.scene


@pytest.fixture(scope="session")
def gpu_started():
    start_headless_gpu()


@pytest.fixture
def gpu_context(gpu_started):
    """For tests that draw. See `support.offscreen`."""
    yield
    headland.addon.viewport.previews.on_data_replaced()
    gc.collect()


@pytest.fixture(scope="session", autouse=True)
def kernels_were_all_warmed_up():
    """A kernel called with types that its `warm_up` lacks would compile on a click, and freeze Blender."""
    yield
    cold = kernels.not_warmed_up()
    assert not cold, "Not compiled by warm_up:\n" + "\n".join(cold)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"In CI a test may not skip: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def built_zip(tmp_path_factory):
    """A function from a platform to its zip, built and validated once."""
    folder = tmp_path_factory.mktemp("dist")
    yield functools.cache(lambda platform: extension.build(Path(sys.executable), platform, folder))
    shutil.rmtree(folder)
