"""Feynman integrals, Euler integrals and GKZ systems."""
