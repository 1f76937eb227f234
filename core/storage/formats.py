"""The version of everything that Headland stores: objects, node groups and caches."""

from ..errors import HeadlandError

FORMAT_VERSION = 1


def require_known_format(version: object, subject: str) -> None:
    """Refuse data from a later release, which this one could misread."""
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise HeadlandError(
            f"{subject} is in format {version}, and this Headland reads up to format {FORMAT_VERSION}; "
            "update Headland."
        )
