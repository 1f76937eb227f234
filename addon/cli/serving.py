"""A child's side of `children.py`."""

import _thread
import json
import os
import queue
import signal
import threading
import time
from collections.abc import Callable

from ...core.errors import USER_ERRORS, HeadlandError, describe
from ..blender.console import flush_output
from ..simplify.files.batch import FileTask
from . import bake, simplify
from .children import ANSWER, GRACE_SECONDS, Message

_TASKS: dict[str, Callable[..., Message]] = {
    "bake": bake.write_share,
    "simplify": lambda **task: simplify.convert_file(FileTask.from_json(**task)),
}


def serve() -> int:
    """Do the tasks that come on standard input, until it closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches the parent too, which then closes it.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[lines, threading.get_ident()], daemon=True).start()
    with open(1, "wb", closefd=False) as answers:
        while line := lines.get():
            answer = json.dumps(_answer(json.loads(line))).encode()
            flush_output()
            answers.write(b"\n" + ANSWER + answer + b"\n")
            answers.flush()
    return 0


def _answer(task: Message) -> Message:
    try:
        if task["folder"]:
            _enter(task["folder"])
        return {"result": _TASKS[task["kind"]](**task["arguments"])}
    except USER_ERRORS as error:
        return {"error": describe(error)}


def _enter(folder: str) -> None:
    try:
        os.chdir(folder)
    except FileNotFoundError:
        raise HeadlandError(f"A worker has no folder '{folder}'; give paths on shared storage.") from None


def _listen(lines: queue.SimpleQueue[bytes], main_thread: int) -> None:
    """Never touches `bpy`. Reads without Python's buffer, whose lock would keep the process from ending."""
    unfinished = b""
    while received := os.read(0, 65_536):
        *whole, unfinished = (unfinished + received).split(b"\n")
        for line in whole:
            lines.put(line)
    if hasattr(signal, "pthread_kill"):  # A real signal also ends a wait for a disk.
        signal.pthread_kill(main_thread, signal.SIGTERM)
    else:
        _thread.interrupt_main(signal.SIGTERM)
    lines.put(b"")
    time.sleep(GRACE_SECONDS)  # The interrupt waits for Blender's own code to return.
    os._exit(1)
