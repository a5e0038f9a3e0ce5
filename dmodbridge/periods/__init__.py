"""Integrals over closed contours: their differential equation in one variable, and their series."""
