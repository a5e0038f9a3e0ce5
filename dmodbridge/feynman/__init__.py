"""Families of Feynman integrals in momentum space."""
