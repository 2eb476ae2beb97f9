"""Turning a problem into the read-only arrays that the kernels search."""
