"""Prices a collective under a latency limit, by branch and bound over trees that are on time."""
