"""Reduction to masters: by identities in momentum space, and again in Feynman parameters."""
