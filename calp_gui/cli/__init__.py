"""The calp command."""
