"""What the ocean's operators share."""

from bpy.types import Context, Object

from ...addon.blender.parts import require_readable
from ...addon.ocean import find


class NeedsOcean:
    @classmethod
    def why_not(cls, context: Context) -> str | None:
        ocean = find.ocean_for(context)
        if ocean is None:
            return "Select an ocean or one of its boxes"
        return f"'{ocean.name}' is linked from another file" if ocean.library else None

    @staticmethod
    def ocean(context: Context) -> Object:
        ocean = find.ocean_for(context)
        require_readable(ocean)
        return ocean
