"""Planners' lists of constraints."""
