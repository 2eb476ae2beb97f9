"""The parts of `fapcore.replan`."""
