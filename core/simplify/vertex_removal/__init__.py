"""Vertex removal and hole filling within a proved tolerance, for decimation, envelopes and appearance."""
