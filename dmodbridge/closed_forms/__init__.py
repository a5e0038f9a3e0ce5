"""From an ε-form to formulas: boundary constants, charts and iterated integrals.

1. The sums are reduced to the canonical basis of the sectors that they need.
2. Its values are fixed at one point. Elements that are recursively one-loop are products of Γ
   functions. For the others, a line through the kinematics is followed on the physical sheet. At
   each singular point on it, no power t^(kε) with k > 0 may occur, and a sector whose F stays
   positive is analytic. What these conditions leave open comes from `evaluate`. They do not hold on
   a cut, so there all values come from `evaluate`.
3. New variables put a corner of the region at the origin. From there the path follows one axis
   after another, on which the letters factor, so the iterated integrals are products of G.
4. The values are carried to that corner numerically, and recognised by lattice reduction. The
   search starts at 42 digits, and goes to a few hundred if they are cheap. Several corners are
   tried.

If the formulas then differ from `evaluate`, the boundary values are found again without the
conditions of step 2. If they still differ, that is an error.
"""
