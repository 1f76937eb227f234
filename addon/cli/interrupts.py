"""Signals as exceptions, so that a command tidies up before it ends."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def interrupting(number: signal.Signals) -> Iterator[None]:
    """Have a signal raise KeyboardInterrupt, unless it is ignored. Blender keeps Ctrl+C for its renders."""
    previous = signal.getsignal(number)
    if previous == signal.SIG_IGN or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(number, signal.SIG_DFL if previous is None else previous)
