"""Painting of graphs and charts, for the window and for files."""
