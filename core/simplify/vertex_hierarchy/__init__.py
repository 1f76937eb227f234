"""A vertex hierarchy for view-dependent level of detail (LOD), and its refinement for a view."""
