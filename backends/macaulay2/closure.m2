-- The Weyl closure of a left ideal of finite rank: the kernel of D -> (D/I)[1/f], where f vanishes
-- on the singular locus. Unlike the library's WeylClosure, this takes parameters, and it inverts
-- one factor of f at a time, which is much cheaper.

needs "./weyl.m2";

dmbWeylClosure = I -> (
    count := dmbRankOf I;
    if count === infinity then return dmbLine "infinite";
    if count == 0 then return dmbReplyIdeal("basis", {1});
    D := ring I;
    n := numgens D // 2;
    f := first sort select((dmbSingularIdeal I)_*, p -> p != 0);
    -- Inverting a factor needs a module that is holonomic away from that factor.
    inverted := if dmbDimension dmbSymbolIdeal I == n then sort dmbFactors f else {f};
    toD := map(D, ring f, take(gens D, n) | apply(dmbParameters D, a -> promote(a, D)));
    for g in apply(inverted, p -> toD p) do if sum first exponents g > 0 then I = dmbSaturation(I, g);
    dmbReplyIdeal("basis", dmbReducedBasis I));

dmbFactors = f -> apply(toList factor f, first);

-- The kernel of D -> (D/I)[1/f]. That module is the restriction to t = 0 of a module in one more
-- variable t, in which -dt stands for 1/f and the class of 1 for 1/f^2 (Oaku, Takayama, Walther).
dmbSaturation = (I, f) -> (
    D := ring I;
    n := numgens D // 2;
    E := (coefficientRing D)(monoid [Variables => 2 * n + 2, WeylAlgebra => dmbPairs(n + 1)]);
    (t, dt) := (E_n, E_(2 * n + 1));
    g := dmbMove(E, e -> take(e, n) | toList(n + 2 : 0), f);
    images := apply(n, i -> (d := E_(n + 1 + i); d - (d * g - g * d) * dt^2 * t));
    twist := p -> sum(listForm p, (e, c) ->
        c * E_(take(e, n) | toList(n + 2 : 0)) * product(n, i -> images#i ^ (e#(n + i))));
    w := append(toList(n : 0), 1);
    G := dmbWeightBasis(dmbIdeal(E, append(apply(dmbReducedBasis I, twist), 1 + g * dt)), w);
    largest := dmbLargestRoot(coefficientRing D, dmbBCoefficients(E, G, w));
    if largest < 0 then error "a module of positive rank vanished on localisation";

    restrict := p -> apply(largest + 1, d -> 0_D + sum(
        select(listForm p, (e, c) -> e#n == 0 and last e == d),
        (e, c) -> c * D_(take(e, n) | take(e, {n + 1, 2 * n}))));
    columns := flatten apply(G, p -> (
        highest := max apply(exponents p, e -> last e - e#n);
        for j from 0 to largest - highest list restrict(dt^j * p)));
    free := D^(largest + 1);
    related := map(free, D^#columns, (i, j) -> columns#j#i);
    one := map(free, D^1, (i, j) -> if i == 0 then f^2 else 0_D);
    dmbIdeal(D, first entries modulo(one, related)));

-- The largest root in 0, 1, 2, ... of the polynomial with these coefficients in K, or else -1.
dmbLargestRoot = (K, numbers) -> (
    R := K(monoid [Variables => 1]);
    b := sum(#numbers, d -> numbers#d * R_0^d);
    if b == 0 then error "the localised module has no b-function";
    S := QQ(monoid [Variables => 1 + #(dmbParameters R)]);
    linear := select(dmbFactors dmbClear(S, identity, b), p -> support p == {S_0} and degree(S_0, p) == 1);
    found := apply(linear, p -> -coefficient(1_S, p) / coefficient(S_0, p));
    max append(apply(select(found, r -> denominator r == 1), numerator), -1));
