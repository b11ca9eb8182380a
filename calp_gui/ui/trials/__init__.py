"""Runs beside the window's own solve: the comparison of oracles, and the one-shot problem."""
