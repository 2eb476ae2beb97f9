"""The search for problems that product rules dominate."""
