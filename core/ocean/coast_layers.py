"""The layers of a coast bake.

| Layer | Red | Green | Blue | Alpha |
| depths | depth | distance to land | | |
| a train | swing x | swing y | phase delay | gain |
"""

DEPTH_LAYER = 1
