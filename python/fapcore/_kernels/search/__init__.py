"""The kernels of the one search."""
