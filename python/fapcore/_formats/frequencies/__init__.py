"""The frequencies on offer."""
