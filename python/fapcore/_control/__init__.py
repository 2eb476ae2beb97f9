"""The control of a run: its limits, its threads and its best plan."""
