"""Families from files: our own two tables, Kira's folder and AMFlow's scripts."""
