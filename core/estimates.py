"""How long work will take, and how much room, in an artist's words."""

_UNITS = (("hour", 3600.0), ("minute", 60.0), ("second", 1.0))
_SETTLING_SECONDS = 3.0  # A job's first steps say little about its pace.


def duration(seconds: float) -> str:
    """Such as "40 seconds" or "3 minutes"."""
    name, length = next((unit for unit in _UNITS if seconds >= 1.5 * unit[1]), _UNITS[-1])
    count = max(round(seconds / length), 1)
    return f"{count:,} {name}{'s' * (count > 1)}"


def size(byte_count: float) -> str:
    return f"{byte_count / 1e9:,.1f} GB" if byte_count >= 1e9 else f"{max(byte_count / 1e6, 1):.0f} MB"


def of_bake(seconds: float, byte_count: float) -> str:
    """The tools' rates for `seconds` are from two cores, so most computers do better."""
    return f"A bake takes roughly {duration(seconds)} and {size(byte_count)}."


def time_left(elapsed: float, done: float) -> str:
    """At the pace so far, or nothing while that is unknown."""
    if elapsed < _SETTLING_SECONDS or not 0.0 < done < 1.0:
        return ""
    return f"{duration(elapsed * (1.0 - done) / done)} left"
