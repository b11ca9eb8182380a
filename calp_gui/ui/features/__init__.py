"""Each module here has `install(workspace)` and is found by itself. None relies on the order."""
