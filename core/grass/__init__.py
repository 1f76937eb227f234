"""Grass after Fan, Li, Hillesland and Sheng, "Simulation and Rendering for Millions of Grass Blades"."""
