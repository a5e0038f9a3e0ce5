"""The ε-form of a Pfaffian system. `block_by_block` tells how the parts fit together.

The blocks are those of the finest block-triangular order of the rows. With half-integer exponents,
the components that take one root are the sections of the bundle of `lattices`, twisted by that
root. An odd letter is looked for among the first six powers of what the residues call for.

A change of variables is suggested only after it has been tried (`rationalising`). In one variable,
it is found for half-integers at two or three points and for other fractions at two, if the points
allow a change over Q. Half-integers at four points need an elliptic curve. In more variables, up to
four roots are removed in turn.
"""
