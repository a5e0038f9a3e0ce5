"""Sparse elimination and rational reconstruction over finite fields.

One elimination learns which rows and operations matter, and becomes a straight-line program
(`replay`, `programs`). For many targets it solves each rule once, and for a few it sweeps each
through the rules. A point where a pivot vanishes is skipped. Functions that are equal up to sign
are found once.

The factors of the denominators come first, from a few lines (`denominators`). The numerators are
then sparse polynomials (`zippel`), and the program is cut down to those that still need samples. A
further prime needs one sample for each term of the longest numerator that is left, and a prime that
gives other monomials is set aside. A function is accepted once it matches the whole program, with
every cancellation tested, at a fresh point modulo a 63-bit prime (`lifting`).

For a family, samples are taken modulo 50-bit primes, at 16 points side by side with AVX2 and FMA if
the processor has them. `DMODBRIDGE_KERNEL=portable` forces the form without vector instructions,
which gives the same samples. A checkpoint that was begun with 63-bit primes goes on with those, in
the portable form.
"""
