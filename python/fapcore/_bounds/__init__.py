"""Sound lower bounds, and the cliques that explain them."""
