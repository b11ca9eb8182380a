"""Widgets that fill the slots and tabs of the window."""
