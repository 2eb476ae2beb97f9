"""The searches for lower bounds."""
