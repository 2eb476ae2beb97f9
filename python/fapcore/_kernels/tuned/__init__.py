"""The searches that go past the published ones."""
