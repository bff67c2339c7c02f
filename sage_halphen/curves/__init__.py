"""Divisors on curves, and the reduction of differentials."""
