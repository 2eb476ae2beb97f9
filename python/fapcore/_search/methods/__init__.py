"""The methods by name: the published ones, and the tuned ones that drive the one search."""
