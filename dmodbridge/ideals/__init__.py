"""Ideals of operators: their Pfaffian systems, least operators, closures and b-functions."""
