"""Edge collapses on a work mesh, in the order of their quadric error."""
