"""Surfaces that are made anew: from voxels, or by subdividing a base mesh."""
