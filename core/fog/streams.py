"""Long runs of random words: TEA applied to a counter."""

import numpy as np

from ..errors import HeadlandError, require_memory
from ..kernels.decorators import inlined, kernel
from .tea import Key, encrypt, require_rounds

_STREAM_BLOCKS = 2**32
_FEW_BLOCKS = 2**20  # For these, asking the system about its memory is a real part of the time.

encrypt_in_kernel = inlined(encrypt)


def random_words(key: Key, blocks: int, rounds: int = 8, start: int = 0) -> np.ndarray:
    """(2, blocks) uint32: column i is the block (start + i, 0), encrypted."""
    require_rounds(rounds)
    if not 0 <= start <= start + blocks <= _STREAM_BLOCKS:
        raise HeadlandError(f"A stream has no {blocks} blocks from {start}; stay within 0 to 2**32.")
    if blocks > _FEW_BLOCKS:
        require_memory(8 * blocks, f"{blocks:,} random blocks", "ask for them in parts")
    words = np.empty((2, blocks), np.uint32)
    _fill(words[0], words[1], key, rounds, start)
    return words


@kernel
def _fill(first: np.ndarray, second: np.ndarray, key: Key, rounds: int, start: int) -> None:
    if rounds == 2:  # The paper's choice for speed. A constant count lets the loop vectorise.
        for block in range(len(first)):
            first[block], second[block] = encrypt_in_kernel((start + block) & 0xFFFFFFFF, 0, key, 2)
    else:
        for block in range(len(first)):
            first[block], second[block] = encrypt_in_kernel(start + block, 0, key, rounds)
