"""The modifiers of wave boxes and wake boxes."""

from typing import Any

from ....core.ocean import culling
from ....core.ocean.boxes import Rectangle, wake_of, wind_of
from ....core.ocean.spectrum import Train
from ...nodes import FACTOR, Operand, Socket, Tree, node_group
from ...nodes.functions import grouped
from ...nodes.tree import AXES
from .. import find
from . import records
from .coast import baked_area
from .records import Role

_TIME = {"subtype": "TIME_ABSOLUTE", "min_value": 0.0}
_LENGTH = {"subtype": "DISTANCE", "min_value": 0.0}
_ANGLE = {"subtype": "ANGLE"}
_POSITIVE = {"min_value": 0.0}
_SCALE = _POSITIVE | {"max_value": 4.0}
_TO_HALF = FACTOR | {"max_value": 0.5}

# Name, default, settings, tooltip.
_Inputs = tuple[tuple[str, Any, dict[str, Any], str], ...]
_WIND: _Inputs = (
    ("Wind Speed", 8.0, _POSITIVE | {"max_value": 40.0}, "In metres a second. Sets the height of the waves"),
    ("Wind Direction", 0.0, _ANGLE, "Turns the waves anticlockwise from the box's arrow"),
    ("Height Scale", 1.0, _SCALE, "Makes the waves higher or lower than this wind's"),
    ("Choppiness", 1.2, _SCALE, "Sharpens crests and widens troughs; they never loop"),
    ("Margin", 0.15, _TO_HALF, "The share of the box over which waves fade out at its sides"),
)
_EFFECTS: _Inputs = (
    ("Refraction", True, {}, "Bend and shorten the waves in the shallows. Needs a coast bake"),
    ("Recovery", 40.0, {"min_value": 1.0}, "The wavelengths that waves need to grow back behind land. Baked"),
    ("Height Variation", True, {}, "Let waves come in groups, and rise and fall along their crests"),
    ("Variation", 0.6, FACTOR, "How much the height varies"),
    ("Round Waves", False, {}, "Curve the crests, as if they spread from the middle of the box"),
    ("Roundness", 0.5, FACTOR, "How much the crests curve"),
)
_LIFE: _Inputs = (
    ("Life", False, {}, "Let the wind rise, blow and die down, instead of blowing always"),
    ("Start", 0.0, {"subtype": "TIME_ABSOLUTE"}, "When the wind begins, in seconds from frame 0"),
    ("Build-up", 3.0, _TIME, "How long the waves take to grow and fill the box"),
    ("Sustain", 4.0, _TIME, "How long they stay at full height"),
    ("Decay", 3.0, _TIME, "How long they take to die down"),
)
_TRAIN: _Inputs = (
    ("Amplitude", 0.0, _POSITIVE, "Half this train's height, as a share of the wind's wave height"),
    ("Length", 30.0, _LENGTH | {"min_value": 0.001}, "From crest to crest, in deep water"),
    ("Direction", 0.0, _ANGLE, "Anticlockwise from the wind"),
    ("Phase", 0.0, _ANGLE, "Slides the crests along"),
)
_WAKE: _Inputs = (
    ("Boat Speed", 5.0, _POSITIVE, "In metres a second. A faster boat makes longer waves"),
    ("Height", 0.6, _LENGTH, "The height of the waves at the bow"),
    ("Beam", 2.0, _LENGTH, "The boat's width, which is that of its trail of foam"),
    ("Foam", 0.8, FACTOR, "How white the trail is"),
)


@node_group("Ocean Wave Box", find.WAVE_BOX, modifier=True, large=True)
def wave_box_group(tree: Tree, count: int) -> None:
    """Wind waves inside a box, for the Ocean Surface modifier after it."""
    geometry, box = _water_and_box(tree)
    _declare(tree, _WIND)
    with tree.panel("Effects"):
        _declare(tree, _EFFECTS)
    with tree.panel("Wind's Life"):
        _declare(tree, _LIFE)
    with tree.panel("Baked"):
        layer = tree.input("Coast Layer", "Int", 0, description="Set by the coast bake", min_value=0)
        coast = baked_area(tree)
    # Last, so that every other input keeps its identifier, and its keyframes, when the count changes.
    with tree.panel("Trains"):
        for number in range(1, count + 1):
            _declare(tree, _TRAIN, find.train_input(number, ""))
    inputs = _declared(tree)

    def by_index(field: str) -> Socket:
        return tree.index_switch(tree.index(), [inputs[find.train_input(n + 1, field)] for n in range(count)])

    wind = wind_of(inputs, tree.seconds())
    identity = tree.point_count(geometry)
    train = Train(*(by_index(field) for field in find.TRAIN_FIELDS))
    trains = records.write(
        tree,
        tree.node("GeometryNodePoints", count, radius=0.0).out,
        role=float(Role.TRAIN),
        box=identity,
        train=train,
        layer=(layer + tree.index()) * (layer > 0),
        importance=train.amplitude * wind.height,
    )
    shares = tree.statistics(trains, abs(records.field(tree, "train_amplitude")))["Sum"]
    point = _box_point(tree, identity, float(Role.WAVE_BOX), box)
    reach = culling.wave_reach(wind, shares, layer > 0)
    described = records.write(tree, point, wind=wind, coast=coast, reach=reach)
    tree.output("Geometry", tree.join(geometry, described, trains))


@node_group("Ocean Wake Box", find.WAKE_BOX, modifier=True)
def wake_box_group(tree: Tree) -> None:
    """The wake of a boat whose bow is at the front of a box, for the Ocean Surface modifier after it."""
    geometry, box = _water_and_box(tree)
    _declare(tree, _WAKE)
    point = _box_point(tree, tree.point_count(geometry), float(Role.WAKE_BOX), box)
    tree.output("Geometry", tree.join(geometry, records.write(tree, point, wake=wake_of(_declared(tree)))))


def _water_and_box(tree: Tree) -> tuple[Socket, Socket]:
    tip = "Its X axis points downwind, and its X and Y scales are the fetch and width"
    return tree.input("Geometry", "Geometry"), tree.input("Box", "Object", description=tip)


@grouped("Ocean Box Point")
def _box_point(tree: Tree, identity: Socket, role: Operand, box: Socket) -> Socket:
    """A point that holds a box's place on the ground plane."""
    placed = tree.object_info(box)
    x, y, _ = placed["Location"].xyz
    ahead, left = (tree.transform_direction(axis, placed["Transform"]).xyz for axis in AXES[:2])
    # A deleted box has no scale, and so no area.
    length = tree.vector(*ahead[:2], 0.0).length() * (placed["Scale"].length() > 0.0)
    heading, width = tree.math("ARCTAN2", ahead[1], ahead[0]), tree.vector(*left[:2], 0.0).length()
    point = tree.node("GeometryNodePoints", 1, radius=0.0).out
    return records.write(tree, point, role=role, box=identity, area=Rectangle(x, y, heading, length, width))


def _declare(tree: Tree, inputs: _Inputs, prefix: str = "") -> None:
    for name, default, settings, tip in inputs:
        kind = "Bool" if isinstance(default, bool) else "Float"
        tree.declare(prefix + name, kind, default, description=tip, **settings)


def _declared(tree: Tree) -> dict[str, Socket]:
    return {socket.name: Socket(tree, socket) for socket in tree.node("NodeGroupInput").raw.outputs}
