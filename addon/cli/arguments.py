"""The types of the commands' arguments."""

import argparse
import math
import re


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
    return chosen
