"""Approximation on Chebyshev grids: nodes, the VP kernel, basis functions, interpolants."""
