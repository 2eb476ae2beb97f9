"""Searches over clean plans that leave links unserved."""
