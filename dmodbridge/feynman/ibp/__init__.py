"""Reduction to masters: by identities in momentum space, and again in Feynman parameters.

Identities (`identities`, `laporta`). Integration by parts, Lorentz invariance and partial fractions
are generated in compiled code (Laporta, hep-ph/0102033), without the scaleless sectors (Lee,
arXiv:1310.1145). A combination of external momenta that is orthogonal to all of them is set to zero
first, so a zero Gram determinant brings no false master. The identities are first solved among
themselves for their hardest terms, so that this step is not repeated at every seed.

Seeds (`maximal_cuts`, `seeding`). A seed is an index vector at which the identities are written
down. Each sector is counted on its maximal cut, until two more levels of seeds change nothing. The
whole family starts with one numerator and the seeds of the masters just below each sector, which
finds most relations that cuts hide. Seeds then grow where an integral is left over, with a
numerator less for each lower sector (arXiv:2505.20197). A few integrals with many dots get seeds
only next to the hardest integrals that are left. A user's basis that seems too short is tried again
with a second numerator in the seeds.

Symmetries and relations from higher sectors are in `symmetries` and `higher_sectors`. The
coefficients come from finite fields (`modular`). If all scales are symbolic, one of them is set to
1 and restored by its dimension. For a basis with square roots, the identities are solved for the
rational parts.

Several families (`joint_relations`, `joint_rows`). A crossing is the same family at other values of
the invariants, so its identities are generated and sifted once, and used with the invariants
changed. Pak's form of G finds the sectors that two families share. Their integrals with dots are
set equal, and each family's masters are kept unless earlier ones make them redundant. In a sum,
each function of the symbols that only the weights have gets a row of its own, so those symbols are
not interpolated.

The second routes are `parametric` and `termwise`.
"""
