"""The Geometry Nodes that turn a field's tiles into blades, with no add-on."""
