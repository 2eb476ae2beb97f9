"""What each family of constraints does to the cost table when a link moves."""
