"""Limits of Pfaffian systems, and restrictions of ideals."""
