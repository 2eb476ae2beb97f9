"""Annealing whole cells, for networks whose carriers come in interchangeable groups."""
