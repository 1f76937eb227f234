"""Progress and silence on a terminal."""

import ctypes
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from ...core import jobs
from ...core.jobs import Job, Result, Step

_BAR_WIDTH = 24


def run_with_progress(job: Job[Result], title: str) -> Result:
    """Drive a job. After its first second it shows a bar on a terminal, or a line now and then in a log."""
    is_terminal = sys.stdout.isatty()
    due = time.monotonic() + 1.0
    bar_shown = False

    def show(step: Step) -> None:
        nonlocal due, bar_shown
        if time.monotonic() < due:
            return
        due = time.monotonic() + (0.1 if is_terminal else 5.0)
        if is_terminal:
            bar = "#" * round(step.done * _BAR_WIDTH)
            print(f"\r\033[K{title} [{bar:<{_BAR_WIDTH}}] {step.done:4.0%} {step.label}", end="", flush=True)
            bar_shown = True
        else:
            print(f"{title}: {step.done:.0%} {step.label}", flush=True)

    try:
        return jobs.run(job, show)
    finally:
        if bar_shown:
            print("\r\033[K", end="", flush=True)


@contextmanager
def captured_output() -> Iterator[IO[bytes]]:
    """Send what Blender's C code and importers print to a temporary file, for the length of the block."""
    with tempfile.TemporaryFile() as log:
        flush_output()
        originals = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
        try:
            for descriptor in originals:
                os.dup2(log.fileno(), descriptor)
            yield log
        finally:
            flush_output()
            for descriptor, original in originals.items():
                os.dup2(original, descriptor)
                os.close(original)


def flush_output() -> None:
    """Write out what Python and C have buffered."""
    sys.stdout.flush()
    sys.stderr.flush()
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
