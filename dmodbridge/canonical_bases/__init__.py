"""Short canonical bases of Feynman families, found without the system of the masters.

1. Each sector's own system is brought to ε-form on its maximal cut (`cut_forms`), and power
   counting fixes its factor in ε (`normalisation`).
2. Integrals with few dots and numerators, and Gram determinants of the loop momenta, are tested
   modulo a prime for sums that are canonical on the cut (`candidates`, `elements`). Those that need
   the least from the subsectors are chosen (`choice`).
3. The system of these elements is reconstructed on one line, and the package `epsilon` gives the
   corrections from the subsectors (`sampled_equations`).
4. A long correction is written again with a few plain integrals of the subsectors (`rewriting`).
"""
