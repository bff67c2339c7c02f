"""Exact descriptions of solutions, written out as symbolic expressions."""
