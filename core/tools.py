"""The one list of tools. Each layer has a module or a package of each name."""

# In the order of the panels, and of Bake All.
TOOL_NAMES = ("grass", "ocean", "smoke", "fog", "simplify")
