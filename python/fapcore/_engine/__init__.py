"""A problem compiled for the kernels, and the control of a run."""
