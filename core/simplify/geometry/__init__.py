"""What every method builds on: vectors, connectivity, quadrics and closest points."""
