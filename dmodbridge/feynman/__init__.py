"""The model of a family of Feynman integrals: its lines, polynomials and sectors."""
