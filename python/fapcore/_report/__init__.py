"""A plan for people to read: in words, and as an HTML page."""
