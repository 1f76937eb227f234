"""`--jobs` and `--scheduler`: two executors for the same tasks."""

import argparse
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

import bpy

from ...core.errors import HeadlandError
from ...core.storage.files import unique_name
from ..blender import versions
from . import children
from .arguments import address, count
from .children import Message, Run
from .interrupts import interrupting

_POLL_SECONDS = 0.2
_SCRIPT_SWITCHES = {"-y", "--enable-autoexec", "-Y", "--disable-autoexec"}  # They decide what drivers give.


class Pool(NamedTuple):
    """An executor whose tasks are done by child processes."""

    executor: futures.Executor
    run: Run
    width: int  # How many tasks run at once.
    folder: str  # What relative paths start from, if there are any.

    def submit(self, kind: str, **arguments: object) -> futures.Future[Message]:
        task = {"kind": kind, "arguments": arguments, "folder": self.folder}
        return self.executor.submit(children.perform, self.run, task)


def add_flags(parser: argparse.ArgumentParser, work: str) -> None:
    group = parser.add_argument_group("parallel work").add_mutually_exclusive_group()
    group.add_argument("--jobs", type=count, default=1, metavar="N", help=f"spread {work} over N processes")
    on_cluster = "spread them over a Dask cluster on shared storage"
    group.add_argument("--scheduler", type=address, metavar="ADDRESS", help=on_cluster)


@contextmanager
def pool_for(options: argparse.Namespace, paths: Iterable[Path] = ()) -> Iterator[Pool | None]:
    """The pool that the flags ask for, or None. Its tasks will use `paths`. No child outlives the block."""
    if options.jobs == 1 and not options.scheduler:
        yield None
        return
    folder = "" if all(path.is_absolute() for path in paths) else str(Path.cwd())
    opened = _cluster(options.scheduler, folder) if options.scheduler else _processes(options.jobs, folder)
    with interrupting(signal.SIGTERM), opened as pool:
        yield pool


def finished(waiting: Iterable[futures.Future[Message]]) -> set[futures.Future[Message]]:
    """The futures that are done. It waits only briefly, so that progress shows and Ctrl+C works."""
    return futures.wait(waiting, _POLL_SECONDS, futures.FIRST_COMPLETED).done


def result_of(future: futures.Future[Message], subject: str) -> Message:
    """A task's result, or its failure as an error."""
    while not finished([future]):
        pass
    if future.cancelled():
        raise HeadlandError(f"The Dask scheduler dropped {subject}; check that it is up, and run this again.")
    if error := future.exception():
        raise HeadlandError(
            f"No process could work on {subject} ({type(error).__name__}: {error}); "
            "check that every machine has the same Headland."
        )
    answer = future.result()
    if "crash" in answer:
        raise HeadlandError(
            f"The process working on {subject} ended ({answer['crash']}); "
            "run this again, with fewer jobs if memory ran out."
        )
    if "error" in answer:
        raise HeadlandError(answer["error"])
    return answer["result"]


@contextmanager
def _processes(jobs: int, folder: str) -> Iterator[Pool]:
    """A pool on this machine. Each of its threads waits for one child process."""
    variables = {"NUMBA_NUM_THREADS": os.environ.get("NUMBA_NUM_THREADS", str(max(_cores() // jobs, 1)))}
    program = None
    if not versions.is_python_module():
        switches = [each for each in sys.argv if each in _SCRIPT_SWITCHES]
        program = [bpy.app.binary_path, *switches, "--command", "headland"]
    run = Run(unique_name(), program, variables)
    with futures.ThreadPoolExecutor(jobs) as executor:
        try:
            yield Pool(executor, run, jobs, folder)
        finally:
            children.stop(run.name)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _cluster(scheduler: str, folder: str) -> Iterator[Pool]:
    distributed, run = _import_dask(), Run(unique_name(), None, {})
    with _dask_silenced():
        try:
            client = distributed.Client(scheduler, set_as_default=False)
        except (OSError, ValueError, RuntimeError, TypeError, AssertionError):
            raise HeadlandError(
                f"No Dask scheduler answers at '{scheduler}'; check the address, and that it is running."
            ) from None
        with client:
            try:
                width = sum(client.nthreads().values())
                if not width:
                    print(f"Waiting for a worker to join '{scheduler}'.", flush=True)
                yield Pool(client.get_executor(pure=False), run, max(width, 1), folder)
            finally:
                # Dask cannot cancel a task that has started.
                if client.status == "running":
                    with suppress(OSError):
                        client.run(children.stop, run.name, on_error="ignore")


def _import_dask() -> ModuleType:
    # The workers import a task's function by its name, and an extension's name is Blender's alone.
    if not __name__.startswith("headland."):
        raise HeadlandError(
            "--scheduler needs the pip command; install 'headland[dask]' with pip, or use --jobs."
        )
    try:
        import distributed
    except ImportError:
        raise HeadlandError(
            "--scheduler needs Dask, which is not installed; pip install 'headland[dask]', or use --jobs."
        ) from None
    return distributed


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Silence Dask, which logs a traceback for each failure that the command reports in one line."""
    previous = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="distributed")
            yield
    finally:
        logging.disable(previous)
