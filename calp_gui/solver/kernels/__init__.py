"""Compiled inner loops. They release the GIL, and stick to scalar loops, which compile fastest."""
