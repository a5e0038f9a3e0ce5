-- Critical points of the integrand of an Euler integral.

needs "./reply.m2";

-- Polynomials in x1, x2, ... and one more variable, which stands for 1/g.
dmbLikelihoodRing = (prime, count) -> (
    names := apply(count, i -> getSymbol("x" | toString(i + 1)));
    use((ZZ/prime)(monoid[names, getSymbol "dmbReciprocal"])));

-- The number of solutions of x_i * (dg/dx_i) / g = ratios#i, or -1 if they never end.
dmbCriticalPoints = (g, ratios) -> (
    R := ring g;
    reciprocal := last gens R;
    equations := ideal append(
        apply(#ratios, i -> reciprocal * R_i * diff(R_i, g) - ratios#i), reciprocal * g - 1);
    leading := monomialIdeal leadTerm groebnerBasis(equations, Strategy => "F4");
    dmbReply("points", if leading == 1 then 0 else if dim leading > 0 then -1 else degree leading));
