"""The kernel toolkit: Numba's decorators and cache, precompiling, vectors, SIMD and threads."""
