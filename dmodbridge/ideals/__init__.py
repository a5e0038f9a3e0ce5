"""From operators to a Pfaffian system, annihilators and the b-function."""
