"""The compiled inner loops. Their Cython sources are in the top-level `fapcore/_kernels`."""
