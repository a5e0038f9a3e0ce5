"""Integrals between limits: their domains, and the operators of an integrand that is cut off."""
