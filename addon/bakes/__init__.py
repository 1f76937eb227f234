"""What every bake shares: its status, its cache on disk, and Bake All."""
