"""The searches that go past the published ones, and how they share the time."""
