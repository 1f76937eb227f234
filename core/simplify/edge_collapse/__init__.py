"""Edge collapse in the order of quadric error, on the editable mesh."""
