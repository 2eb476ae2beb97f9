"""The asv suite, the comparison with other solvers, and the thesis's experiment."""
