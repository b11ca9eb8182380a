"""Shallow embeddings for collectives, whose values gather and spread along trees."""
