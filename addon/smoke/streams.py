"""The names of a bake's files, which are part of its format."""

PROJECTORS = "projectors"  # Written last, so a frame that has this file is whole.
STILL_FRAME = 0  # The only frame of a bake in which nothing moves.


def light_stream(index: int) -> str:
    return f"light{index + 1}"
