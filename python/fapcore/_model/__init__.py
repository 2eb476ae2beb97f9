"""The problem, in the user's own labels and units, and what a plan for it costs."""
