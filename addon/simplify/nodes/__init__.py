"""The Geometry Nodes modifiers that choose a level of detail, with no add-on."""
