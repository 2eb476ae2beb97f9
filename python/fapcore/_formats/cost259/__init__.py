"""COST 259's scenarios and plans."""
