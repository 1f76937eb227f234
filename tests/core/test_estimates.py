import pytest

from headland.core import estimates


@pytest.mark.parametrize(
    ("seconds", "byte_count", "words"),
    [
        (0.01, 10, "1 second and 1 MB"),
        (75, 48.6e6, "75 seconds and 49 MB"),
        (170, 2.54e9, "3 minutes and 2.5 GB"),
        (7300, 1e12, "2 hours and 1,000.0 GB"),
    ],
)
def test_a_cost_is_given_in_units_that_suit_it(seconds, byte_count, words):
    assert estimates.of_bake(seconds, byte_count) == f"A bake takes roughly {words}."


def test_the_time_left_follows_the_pace_once_there_is_one():
    assert estimates.time_left(10, 0.25) == "30 seconds left"
    assert not estimates.time_left(0.5, 0.25)
    assert not estimates.time_left(10, 0)
