"""Euler integrals, GKZ systems and twisted cohomology.

Modulo the toric ideal, ∂^u depends only on a = Au. So the columns of the elimination are the points
of the semigroup ℕA, and its rows are the Euler operators with z at its physical values
(`semigroup`). Rows are fed degree by degree, without the shifts of rows that reduced to zero.

The count is accepted when some degree has no free column, which closes the space under all
derivatives, and one more degree changes nothing. A basis outside ℕA is reached by shifting β. If g
is so sparse that this takes many degrees, A gains the other monomials of its Newton polytope, with
coefficient 0.
"""
