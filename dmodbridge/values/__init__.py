"""Integrals as numbers and as Laurent series."""
