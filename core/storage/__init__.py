"""What goes to disk: frame caches, EXR, fingerprints, format versions and safe writes."""
