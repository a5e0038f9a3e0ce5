"""Integrals as numbers and as Laurent series.

1. A Euclidean point is one at which F has no negative coefficient. Linear programming finds one
   near the target (`positivity`, `origins`, `spaces`). Of two such points, the one with fewer
   masters is taken. If linear lines leave none, the integral is split (`subdivision`).
2. The values there come from joining propagators (`joined_lines`). The pair that leaves the fewest
   monomials and sectors is joined, and one whose masters do not soon settle is given up.
3. A differential equation carries them to the target, on the side of the i0 (`flow`).
4. The series is fitted to values at small ε (`laurent`). The equations are derived once, with ε as
   a symbol. Eight values of ε go through each Taylor step side by side, with AVX-512 or AVX2 where
   there is any. The first eight measure the rounding, and the later ones run on all cores.

To measure the rounding, one value of ε is computed twice, once with noise in every operation that
takes away its last 24 bits. The whole difference counts as the error of the rougher run.

A long sum is reduced at each point, in ε alone, and then needs only the masters (`amplitudes`).
Where that elimination divides by zero, the families are reduced anew at that point. The series of
`--times` is worked out in ball arithmetic, and if terms cancel in the product, the integrals are
found to more digits (`products`).

An Euler integral is done one variable of integration at a time (`orthant`). If β is resonant, it is
moved by a power of ε beyond the order that is wanted.
"""
