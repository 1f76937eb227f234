import pytest

from headland.core.errors import HeadlandError, require_memory


def test_too_much_memory_is_refused_with_its_estimate():
    with pytest.raises(
        HeadlandError, match=r"A huge field would need about 1,048,576\.0 GB.*; ask for less\."
    ):
        require_memory(2**50, "A huge field", "ask for less")
