"""The fog's live preview."""
