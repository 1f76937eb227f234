"""GLSL files, and small classes that draw arrays with them. No scene access."""
