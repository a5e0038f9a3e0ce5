"""Sparse elimination and rational reconstruction over finite fields."""
