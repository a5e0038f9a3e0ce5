"""Pfaffian systems from ideals, and their gauges, limits and symmetries."""
