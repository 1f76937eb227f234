"""The smoke shadow's preview."""
