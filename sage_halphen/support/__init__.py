"""Errors, result objects, progress, fields of constants and modular arithmetic."""
