-- The restriction module of a left ideal of the Weyl algebra, by Oaku's algorithm, for the subspace
-- where the variables of weight 1 vanish. Unlike the library's Drestriction, this takes parameters
-- and irrational exponents, and keeps the derivatives that the generators stand for.

needs "./weyl.m2";

dmbBasisAndBFunction = (I, w) -> (
    G := dmbWeightBasis(I, w);
    dmbReplyIdeal("basis", G);
    dmbReplyEntries("coefficients", dmbBCoefficients(ring I, G, w)));

-- The exponents of the monomials in the variables of weight 1, up to a degree.
dmbExponentsUpTo = (w, most) -> (
    if most < 0 then return {};
    if #w == 0 then return {{}};
    flatten apply(w#0 * most + 1, k -> apply(dmbExponentsUpTo(drop(w, 1), most - k), e -> {k} | e)));

-- I is given by a Groebner basis for the weight; largest is the last integer root of its b-function.
dmbRestrictionModule = (I, w, largest) -> (
    D := ring I;
    n := #w;
    zeros := toList(n : 0);
    restricted := p -> dmbSum(D, apply(
        select(listForm p, (e, c) -> sum(w | zeros, e, times) == 0), (e, c) -> c * D_e));
    related := flatten apply(select(I_*, p -> p != 0), p -> (
        highest := max apply(exponents p, e -> sum(-w | w, e, times));
        apply(dmbExponentsUpTo(w, largest - highest), e -> restricted(D_(zeros | e) * p))));
    related = select(related, p -> p != 0);
    count := dmbModuleRank(D, related, dmbExponentsUpTo(w, largest), w);
    if count === infinity then return dmbLine "infinite";
    dmbReply("rank", count);
    dmbReplyIdeal("relations", related));

-- The holonomic rank of the module with these relations among the derivatives with these exponents.
dmbModuleRank = (D, related, derivatives, w) -> (
    n := #w;
    zeros := toList(n : 0);
    E := (coefficientRing D)(monoid [Variables => 2 * n, WeylAlgebra => dmbPairs n,
        Weights => zeros | toList(n : 1)]);
    split := apply(related, p -> partition((e, c) -> apply(w, drop(e, n), times), listForm p));
    entry := (i, j) -> dmbSum(E, if not split#j#?(derivatives#i) then {} else
        apply(split#j#(derivatives#i), (e, c) -> c * E_(e - (zeros | derivatives#i))));
    leading := entries leadTerm gens gb map(E^#derivatives, E^#related, entry);
    -- Over the rational functions only the derivatives of a leading term count.
    S := QQ(monoid [Variables => n]);
    absent := apply(n, i -> w#i * S_i);
    sum(leading, row -> (
        J := dmbIdeal(S,
            absent | apply(select(row, p -> p != 0), p -> S_(drop(first exponents p, n))));
        if J == 1 then 0 else if dim J > 0 then infinity else degree J)));
