"""The names of the attributes in a field's geometry."""

# Stored on the tiles; see `Tiles`.
PLANE, WINDOW, GROWTH, CUTS = "grass_plane", "grass_window", "grass_growth", "grass_cuts"
# Stored on the patch's knots; see `Patch`.
SIDE, ROOT, DRYNESS = "grass_side", "grass_root", "grass_dryness"
# On the finished blades, for materials: the way up the blade, its random shade, and its dryness.
BLADE = "headland_blade"
PROTOTYPE = "headland_prototype"  # Which shared mesh a blade or an instance belongs to.

# Working values, which are removed with the rest of these before the blades are finished.
WORKING = "grass_*"
NUMBER = "grass_number"  # The tile's, in the whole field.
DISTANCE = "grass_distance"  # From the camera, as the level of detail counts it.
NEARNESS = "grass_nearness"  # Above 0 where the tile's blades bend one by one.
TOLERANCE = "grass_tolerance"  # How far its roots may be from the ground.
LEVEL = "grass_level"  # How often the tile's blades are halved.
WIDENING = "grass_widening"  # What its blades' width is multiplied by, so that fewer cover as much.
PRESENCE = "grass_presence"  # Falls to 0 as a tile gives way to another level, or leaves the view.
STATURE = "grass_stature"  # The tile's height over the field's.
KNOT_COUNT = "grass_knot_count"
ROW = "grass_row"  # In the bake's picture, or -1.
SWAY = "grass_sway"  # Where the wind takes the tile's up axis.
LANE = "grass_lane"  # The blade's number in its tile.
FIRST_KNOT = "grass_first_knot"  # In the stored patch.
SHADE = "grass_shade"
STRAND = "grass_strand"  # On a knot, the index of its blade.
KNOT = "grass_knot"  # 0 at the root, and 15 at the tip.
