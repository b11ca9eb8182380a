"""Column generation for the capacity-achieving LP."""
