"""Proofs, by exact engines that run in a child process beside the search."""
