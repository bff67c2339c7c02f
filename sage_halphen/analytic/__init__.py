"""Certified analytic continuation: paths, summation, error bounds, monodromy, Stokes matrices."""
