"""What `dev.py` runs. It is not shipped, and but for the layer check uses the standard library alone."""
