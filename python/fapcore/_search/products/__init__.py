"""The tuned search for problems that product rules dominate."""
