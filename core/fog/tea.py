"""The Tiny Encryption Algorithm as a source of random numbers, with the key bootstrap of Lawrence Sebald,
"OptiX-based Raytracing with Volumetric Effects". The GLSL twin is tea.glsl.
"""

from ..errors import HeadlandError
from ..maths import Value

Key = tuple[int, int, int, int]

INITIAL_KEY: Key = (0xA341316C, 0xC8013EA4, 0xAD90777D, 0x7E95761E)  # Arbitrary, but fixed for ever.
MAX_ROUNDS = 32
_KEY_ROUNDS = 16
_DELTA = 0x9E3779B9
_WORD = 0xFFFFFFFF


def encrypt(first: Value, second: Value, key: Key, rounds: int) -> tuple[Value, Value]:
    """Encrypt a block of two 32-bit words: Python integers, uint32 arrays, or integers in a kernel."""
    total = 0
    for _ in range(rounds):
        total = (total + _DELTA) & _WORD
        first = (first + (((second << 4) + key[0]) ^ (second + total) ^ ((second >> 5) + key[1]))) & _WORD
        second = (second + (((first << 4) + key[2]) ^ (first + total) ^ ((first >> 5) + key[3]))) & _WORD
    return first, second


def derive_key(seed: int, stream: int = 0) -> Key:
    """The key of one stream of one seed (the paper's figure 4)."""
    for name, value in (("seed", seed), ("stream", stream)):
        if not 0 <= value <= _WORD:
            raise HeadlandError(f"The {name} {value} is out of range; use 0 to {_WORD}.")
    block = int(stream), int(seed)
    y, w = encrypt(*block, INITIAL_KEY, _KEY_ROUNDS)
    x, z = encrypt(*block, (INITIAL_KEY[1], y, INITIAL_KEY[3], w), _KEY_ROUNDS)
    return x, y, z, w


def require_rounds(rounds: int) -> None:
    if not 1 <= rounds <= MAX_ROUNDS:
        raise HeadlandError(f"TEA cannot run {rounds} rounds; use 1 to {MAX_ROUNDS}.")
