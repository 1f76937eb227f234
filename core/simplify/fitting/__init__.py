"""Bringing a finished result closer to its source."""
