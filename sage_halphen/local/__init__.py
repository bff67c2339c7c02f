"""Singular points, exponents and local bases."""
