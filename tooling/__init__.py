"""What `dev.py` runs. It uses the standard library alone, and is not shipped."""
