"""The searches of the thesis, as published."""
