"""The search: its moves, the one loop that shares out the time, and the objectives."""
