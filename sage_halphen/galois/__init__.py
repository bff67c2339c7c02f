"""Rational and exponential solutions, Galois groups, pullbacks and closed forms."""
