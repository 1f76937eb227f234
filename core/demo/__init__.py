"""The shapes of the demo shot, made from code alone."""
