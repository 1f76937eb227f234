"""Wave train boxes (Yrjölä and Larsson, "Real-time Generation of Plausible Surface Waves"), and the coast.

Lengths are in metres, times in seconds and angles in radians.
"""
