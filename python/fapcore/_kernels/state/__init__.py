"""The plan under search and its cost table, which all searches share."""
