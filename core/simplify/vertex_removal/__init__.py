"""Taking vertices out within a proved tolerance, for decimation, envelopes and appearance."""
