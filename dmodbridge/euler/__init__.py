"""Euler integrals, GKZ systems and twisted cohomology."""
