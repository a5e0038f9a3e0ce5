"""The Gröbner fan, the solutions of indicial ideals, and canonical series."""
