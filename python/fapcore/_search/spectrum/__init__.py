"""Least spectrum: clean plans of the smallest span or order."""
