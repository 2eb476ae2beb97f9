"""Matrices of separations or of interference."""
