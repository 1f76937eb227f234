"""Smoke shadows by direct projection and diffusion (Zhan, Yang, Shi and Fei, 2008)."""
