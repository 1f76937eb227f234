"""Calls each of the fog's kernels, so that it is compiled ahead of use."""

from .streams import random_words
from .tea import INITIAL_KEY


def warm_up() -> None:
    random_words(INITIAL_KEY, 2)
