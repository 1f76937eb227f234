"""The scene hierarchy's live preview."""
