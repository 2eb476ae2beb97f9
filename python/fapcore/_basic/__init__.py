"""What all methods start from: settings, link orders, greedy passes, descents, backtracking."""
