"""Reading the scene, for every tool: objects, camera, clock, lights, units and wind."""
