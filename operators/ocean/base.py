"""What the ocean's operators share."""

from ...addon.ocean.find import ocean_for
from ..base import OnSubject


class OnOcean(OnSubject):
    needs = "an ocean or one of its boxes"
    find = staticmethod(ocean_for)
