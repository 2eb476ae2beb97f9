"""DIMACS graphs, and fixed-spectrum networks."""
