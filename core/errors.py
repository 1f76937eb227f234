"""The error that users see, and the checks that every tool shares."""

import os

GIB = 2**30
ASSUMED_MEMORY = 16 * GIB  # Windows has no sysconf.


class HeadlandError(Exception):
    """Something that cannot be done, in one sentence: the object or file, the cause and the remedy."""


# What operators and commands report as a sentence. Anything else is a bug, and keeps its traceback.
USER_ERRORS = (HeadlandError, OSError, MemoryError)


def describe(error: BaseException) -> str:
    """One of `USER_ERRORS` as a single line."""
    if isinstance(error, MemoryError):
        return "The computer ran out of memory; lower the resolution or the count."
    if isinstance(error, OSError):
        subject = f"'{error.filename}'" if error.filename else "a file"
        return f"Cannot use {subject}: {error.strerror or error}; check the path, its rights and free space."
    return " ".join(str(error).splitlines())


def physical_memory() -> int:
    """This machine's memory in bytes."""
    if not hasattr(os, "sysconf"):
        return ASSUMED_MEMORY
    return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")


def require_memory(needed_bytes: float, request: str, remedy: str) -> None:
    """Refuse a request that needs more than three quarters of the machine's memory."""
    limit = 0.75 * physical_memory()
    if not needed_bytes <= limit:
        raise HeadlandError(
            f"{request} would need about {needed_bytes / GIB:,.1f} GB of memory, "
            f"and the limit here is {limit / GIB:,.1f} GB; {remedy}."
        )
