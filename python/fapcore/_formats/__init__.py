"""The formats of problems and plans, each in a module or a folder of its own."""
