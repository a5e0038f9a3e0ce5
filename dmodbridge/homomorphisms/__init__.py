"""Rational maps between Pfaffian systems: rational solutions, the eigenring and summands."""
