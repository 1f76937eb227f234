"""Triangle meshes: the editable mesh, adjacency, connected components, welding and seams."""
