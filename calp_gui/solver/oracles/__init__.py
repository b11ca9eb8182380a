"""One module per pricing oracle."""
