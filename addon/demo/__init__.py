"""The demo: one shot that uses all five tools."""
