"""Plans and saved results."""
