"""The draw handler, and waiting for kernels."""
