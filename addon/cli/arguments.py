"""The types of the commands' arguments."""

import argparse
import math
import re

from ..scene.clock import LAST_FRAME


def address(text: str) -> str:
    if not text.strip():  # Dask would start a cluster of its own.
        raise argparse.ArgumentTypeError("the address is empty; give one such as tcp://HOST:8786")
    return text.strip()


def count(text: str) -> int:
    if not text.strip().isdecimal() or not 1 <= int(text) <= 65_536:
        raise argparse.ArgumentTypeError(f"'{text}' is not a whole number from 1 to 65536")
    return int(text)


def degrees(text: str) -> float:
    return math.radians(float(text))


def frames(text: str) -> range:
    match = re.fullmatch(r"(\d+)(?:-(\d+))?", text.strip())
    if not match or not (chosen := range(int(match[1]), int(match[2] or match[1]) + 1)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a range of frames, such as 1-120")
    if chosen[-1] > LAST_FRAME:
        raise argparse.ArgumentTypeError(f"'{text}' goes past Blender's last frame, {LAST_FRAME}")
    return chosen
