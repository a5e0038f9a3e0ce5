"""Short canonical bases of Feynman families, found without the system of the masters."""
