-- Annihilators and Bernstein-Sato polynomials, by Macaulay2's library. An ideal lists polynomials.

needs "./library.m2";

-- The library takes one polynomial at a time, and puts its s after the derivatives. The earlier
-- exponents are parameters by then, and in the reply all of them are.
dmbPowers = F -> (
    polynomials := select(F_*, f -> f != 0);
    n := numgens ring F // 2;
    count := #dmbParameters ring F + #polynomials;
    E := dmbWeylAlgebra(n, count - 1);
    S := QQ(monoid [dmbSymbols("x", n) | dmbSymbols("dx", n) | dmbSymbols("a", count)]);
    constants := dmbParameters E;
    toE := p -> dmbSum(E, apply(listForm p, (e, c) ->
        c * product(count - 1, j -> constants#j ^ (e#(2 * n + j))) * E_(take(e, 2 * n))));
    padded := e -> e | toList(numgens S - #e : 0);
    found := take(gens S, {n, 2 * n - 1});
    for j from 0 to #polynomials - 1 do (
        place := count - #polynomials + j;
        f := dmbFlattened(S, padded, polynomials#j);
        Is := AnnIFs(dmbIdeal(E, apply(found, toE)), toE f);
        found = apply(select(Is_*, p -> p != 0), p -> dmbFlattened(S, e -> (
            moved := padded(take(e, 2 * n) | drop(e, 2 * n + 1));
            replace(2 * n + place, e#(2 * n), moved)), p)));
    dmbReplyIdeal("generators", found));

-- Moves a polynomial to S without denominators. The function gets the exponents of the variables
-- and then those of the parameters.
dmbFlattened = (S, change, p) -> (
    T := QQ(monoid [Variables => numgens ring p + #dmbParameters ring p]);
    dmbMove(S, change, dmbClear(T, identity, p)));

-- RatAnn is the name that all releases know.
dmbQuotient = F -> dmbReplyIdeal("generators", (RatAnn(F_0, F_1))_*);

dmbBernsteinSato = F -> dmbReplyPolynomial globalBFunction F_0;
