"""Adding oceans and boxes, and setting their winds."""

from bpy.types import Context, NodesModifier, Object

from ...addon.blender import modifiers
from ...addon.blender.parts import is_kind, select_only
from ...addon.blender.properties import hidden, plain, unsaved
from ...addon.ocean import find, scene_wind
from ...addon.scene import wind
from ...core.errors import HeadlandError
from ...core.jobs import Job
from ..base import HeadlandOperator, JobOperator, OnSubject
from .base import OnOcean


class _MakesTrains:
    wind_speed: unsaved.number("Wind Speed", "In metres a second", 8.0, limits=(0.0, 60.0), soft_max=25.0)
    trains: plain.number(
        "Trains", "More trains make a less regular sea, and take longer", 16, limits=(1, find.MOST_TRAINS)
    )
    seed: plain.number("Seed", "Another number gives another sea", 0, min=0)


class _NamesBox(OnOcean):
    box: hidden.text("Box", "The box's modifier; by default the active box, else the first")

    def modifier(self, context: Context, among: list[NodesModifier]) -> NodesModifier:
        ocean = self.subject(context)
        active = find.box_modifier(ocean, context.active_object) if context.active_object else None
        named = (
            [each for each in among if each.name == self.box]
            if self.box
            else [active] * (active in among) + among
        )
        if not named:
            raise HeadlandError(
                f"'{ocean.name}' has no such box; add a wave box, or name one of its modifiers."
            )
        return named[0]


class HEADLAND_OT_ocean_add(_MakesTrains, JobOperator):
    """Add a sea at the 3D cursor, with a box of wind waves over it"""

    bl_idname = "headland.ocean_add"
    bl_label = "Add Ocean"

    size: plain.number("Size", "The side of the grid, in metres", 400.0, limits=(0.01, 1e6), soft_max=5000.0)
    resolution: plain.number("Resolution", "The vertices along a side", 512, min=2, soft_max=2048)
    horizon: plain.toggle("To the Horizon", "Spread the grid to the horizon, densest near the scene's camera")

    def job(self, context: Context) -> Job[None]:
        from ...addon.ocean import boxes, create

        yield from boxes.prepare_groups(self.trains)
        ocean = create.add_water(context, self.size, self.resolution)
        if self.horizon:
            create.reach_horizon(context, ocean)
        arrow = wind.wind_in(context.scene) if self.given("wind_speed") is None else None
        speed = arrow[wind.SPEED] if arrow else self.wind_speed
        boxes.add_wave_box(context, ocean, speed, self.trains, self.seed)
        select_only(context, ocean)
        if arrow:
            wind.follow(scene_wind.follower(find.wave_boxes_of(ocean)[0]), arrow)


class HEADLAND_OT_wave_box_add(_MakesTrains, OnSubject, JobOperator):
    """Add a box of wind waves to the active ocean, or to any flat mesh. Turn the box to aim the wind"""

    bl_idname = "headland.wave_box_add"
    bl_label = "Add Wave Box"
    needs = "an ocean or a mesh"

    @staticmethod
    def find(context: Context) -> Object | None:
        active = context.active_object
        target = find.ocean_for(context) if is_kind(active, find.BOX) else active
        return target if target and target.type == "MESH" else None

    def job(self, context: Context) -> Job[None]:
        from ...addon.ocean import boxes

        yield from boxes.prepare_groups(self.trains)
        box = boxes.add_wave_box(context, self.subject(context), self.wind_speed, self.trains, self.seed)
        select_only(context, box)


class HEADLAND_OT_wave_box_remove(_NamesBox, HeadlandOperator):
    """Remove a box and its modifier"""

    bl_idname = "headland.wave_box_remove"
    bl_label = "Remove Box"

    def act(self, context: Context) -> None:
        from ...addon.ocean import boxes

        ocean = self.subject(context)
        boxes.remove_box(ocean, self.modifier(context, find.boxes_of(ocean)))
        if ocean.visible_get():
            select_only(context, ocean)


class HEADLAND_OT_wave_trains_generate(_NamesBox, HeadlandOperator):
    """Replace a box's trains with those of its wind, or of a wind on the Beaufort scale"""

    bl_idname = "headland.wave_trains_generate"
    bl_label = "Generate Trains"

    beaufort: unsaved.number(
        "Beaufort Force", "Set the wind's speed to this force first; -1 keeps it", -1, limits=(-1, 12)
    )
    trains: unsaved.number("Trains", "How many; 0 keeps their number", 0, limits=(0, find.MOST_TRAINS))
    seed: plain.number("Seed", "Another number gives another sea", 0, min=0)

    def act(self, context: Context) -> None:
        from ...addon.ocean import boxes
        from ...core.ocean.spectrum import beaufort_wind

        ocean = self.subject(context)
        box = self.modifier(context, find.wave_boxes_of(ocean))
        speed = modifiers.get_input(box, "Wind Speed") if self.beaufort < 0 else beaufort_wind(self.beaufort)
        boxes.regenerate(context, ocean, box, speed, self.trains or find.train_count(box), self.seed)
