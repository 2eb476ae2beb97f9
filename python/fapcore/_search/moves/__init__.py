"""The moves. Each has a scope: the variables that it can handle. The rest are held meanwhile."""
