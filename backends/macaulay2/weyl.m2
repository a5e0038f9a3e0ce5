-- Questions about a left ideal of the Weyl algebra in x1..xn, dx1..dxn over Q(a1..ak), ordered by
-- GRevLex. A weight w stands for (-w, w).

needs "./reply.m2";
-- Older releases have all D-module routines in the one package Dmodules.
dmbLoadAny {"WeylAlgebras", "Dmodules"};

dmbSymbols = (stem, count) -> apply(count, i -> getSymbol(stem | toString(i + 1)));

dmbPairs = n -> apply(n, i -> i => n + i);

-- Paired by name, because the library of 1.21 reuses the pairs in rings with more variables in front.
dmbWeylAlgebra = (n, k) -> (
    K := if k == 0 then QQ else frac(QQ(monoid [dmbSymbols("a", k)]));
    (xs, dxs) := (dmbSymbols("x", n), dmbSymbols("dx", n));
    K(monoid [xs | dxs, WeylAlgebra => apply(xs, dxs, (x, dx) -> x => dx)]));

-- The ideal of the normally ordered operators that a function lists. While it runs, the names stand
-- for commuting variables, in which powers are far quicker; afterwards, for elements of D.
dmbLeftIdeal = (D, operators) -> (
    K := coefficientRing D;
    A := if K === QQ then QQ else baseRing K;
    m := numgens D;
    words := dmbSymbols("x", m // 2) | dmbSymbols("dx", m // 2) | dmbSymbols("a", #dmbParameters D);
    commuting := QQ(monoid [words]);
    scan(words, gens commuting, (word, x) -> word <- x);
    given := apply(operators(), p -> listForm promote(p, commuting));
    scan(words, gens D | dmbParameters D, (word, x) -> word <- promote(x, D));
    factorOf := group -> promote(
        dmbSum(A, apply(group, (e, c) -> if A === QQ then c else c * A_(drop(e, m)))), K);
    dmbIdeal(D, apply(given, p -> dmbSum(D,
        apply(pairs partition((e, c) -> take(e, m), p), (e, group) -> factorOf(group) * D_e)))));

-- A sum in the ring S. Adding halves keeps the time from growing as the square of the length.
dmbSum = (S, items) -> (
    if #items <= 8 then return 0_S + sum items;
    dmbSum(S, take(items, #items // 2)) + dmbSum(S, drop(items, #items // 2)));

dmbParameters = D -> if coefficientRing D === QQ then {} else gens coefficientRing D;

dmbIdeal = (D, operators) -> ideal matrix(D, {apply(append(operators, 0), p -> promote(p, D))});

-- The elements of the reduced Groebner basis in the ring's order.
dmbReducedBasis = I -> first entries gens gb I;

-- Moves a polynomial to the ring S term by term, with its exponents changed by a function.
dmbMove = (S, change, p) -> dmbSum(S, apply(listForm p, (e, c) -> c * S_(change e)));

-- The terms of greatest weight, as an element of S.
dmbInitialForm = (S, weight, p) -> (
    weigh := e -> sum(weight, e, times);
    highest := max apply(exponents p, weigh);
    dmbSum(S, apply(select(listForm p, (e, c) -> weigh e == highest), (e, c) -> c * S_e)));

-- The reduced basis of the homogenised ideal for degree, then weight, then GRevLex, at h = 1.
dmbWeightBasis = (I, w) -> (
    D := ring I;
    n := #w;
    H := (coefficientRing D)(monoid [Variables => 2 * n + 1,
        WeylAlgebra => append(dmbPairs n, 2 * n),
        MonomialOrder => {
            Weights => toList(2 * n + 1 : 1), Weights => -w | w, GRevLex => 2 * n + 1}]);
    homogenised := apply(dmbReducedBasis I, p -> (
        highest := max apply(exponents p, sum);
        dmbMove(H, e -> append(e, highest - sum e), p)));
    apply(dmbReducedBasis dmbIdeal(H, homogenised), p -> dmbMove(D, e -> drop(e, -1), p)));

-- The reduced basis of the initial ideal in D, from a Groebner basis for the weight.
dmbInitialBasis = (D, G, w) -> (
    dmbReducedBasis dmbIdeal(D, apply(G, p -> dmbInitialForm(D, -w | w, p))));

-- The ideal of principal symbols, in a commutative ring with the same names.
dmbSymbolIdeal = I -> (
    D := ring I;
    n := numgens D // 2;
    orders := toList(n : 0) | toList(n : 1);
    K := coefficientRing D;
    variableNames := dmbSymbols("x", n) | dmbSymbols("dx", n);
    byOrder := K(monoid [variableNames, WeylAlgebra => dmbPairs n, Weights => orders]);
    G := dmbReducedBasis dmbIdeal(byOrder, apply(I_*, p -> dmbMove(byOrder, identity, p)));
    S := K(monoid [variableNames]);
    dmbIdeal(S, apply(G, p -> dmbInitialForm(S, orders, p))));

-- The library copies the ideal by a ring map, which takes minutes once powers reach the thousands.
dmbRankOf = I -> (
    if all(I_*, p -> all(exponents p, e -> max e < 40)) then return holonomicRank I;
    n := numgens ring I // 2;
    S := QQ(monoid [Variables => n]);
    T := (coefficientRing ring I)(monoid [Variables => 2 * n, MonomialOrder => {n, n}]);
    swapped := apply((dmbSymbolIdeal I)_*, p -> dmbMove(T, e -> drop(e, n) | take(e, n), p));
    leading := dmbIdeal(S, apply(dmbReducedBasis dmbIdeal(T, swapped),
        p -> S_(take(first exponents leadMonomial p, n))));
    if dim leading > 0 then infinity else if leading == 1 then 0 else degree leading);

dmbRank = I -> (
    count := dmbRankOf I;
    if count === infinity then dmbLine "infinite" else dmbReply("rank", count));

-- Taken from the leading monomials over Q, so that the parameters cannot count towards it.
dmbDimension = J -> (
    S := QQ(monoid [Variables => numgens ring J]);
    dim dmbIdeal(S, apply(dmbReducedBasis J, p -> S_(first exponents leadMonomial p))));

dmbCharacteristic = I -> (
    J := dmbSymbolIdeal I;
    dmbReplyIdeal("ideal", dmbReducedBasis J);
    dmbReply("dimension", dmbDimension J));

-- The library's singLocus fails on parameters. This saturates and eliminates with the parameters
-- as variables; making them invertible afterwards commutes with both, and with the radical.
dmbSingularIdeal = I -> (
    G := dmbReducedBasis dmbSymbolIdeal I;
    n := numgens ring I // 2;
    k := #(dmbParameters ring I);
    S := QQ(monoid [dmbSymbols("x", n) | dmbSymbols("a", k)]);
    -- The zero section is avoided by covering the rest with the charts dx_i = 1.
    T := QQ(monoid [Variables => 2 * n + k, MonomialOrder => Eliminate n]);
    cleared := apply(G, p -> dmbClear(T, e -> drop(e, n) | take(e, n), p));
    charts := apply(n, i -> (
        projected := selectInSubring(1, gens gb dmbIdeal(T, append(cleared, T_i - 1)));
        dmbIdeal(S, apply(first entries projected, p -> dmbMove(S, e -> drop(e, n), p)))));
    radical intersect charts);

dmbSingularLocus = I -> dmbReplyIdeal("ideal", (dmbSingularIdeal I)_*);

-- Like dmbMove, but clears denominators, and puts the parameters' exponents after the others.
dmbClear = (S, change, p) -> (
    if coefficientRing ring p === QQ then return dmbMove(S, change, p);
    common := lcm apply(listForm p, (e, c) -> denominator c);
    dmbSum(S, apply(listForm p,
        (e, c) -> dmbMove(S, f -> change e | f, numerator c * (common // denominator c)))));

dmbGroebner = I -> dmbReplyIdeal("basis", dmbReducedBasis I);

dmbWeightGroebner = (I, w) -> (
    G := dmbWeightBasis(I, w);
    dmbReplyIdeal("basis", G);
    dmbReplyIdeal("initial", dmbInitialBasis(ring I, G, w)));

dmbInitial = (I, w) -> dmbReplyIdeal("initial", dmbInitialBasis(ring I, dmbWeightBasis(I, w), w));

-- The b-function's coefficients of 1, s, s^2 and so on, from a Groebner basis in D for the weight.
-- The library's bFunction takes no parameters.
dmbBCoefficients = (D, G, w) -> (
    n := #w;
    E := (coefficientRing D)(monoid [Variables => 2 * n + 1, WeylAlgebra => dmbPairs n,
        MonomialOrder => Eliminate(2 * n)]);
    s := E_(2 * n);
    initial := apply(dmbInitialBasis(D, G, w), p -> dmbMove(E, e -> append(e, 0), p));
    J := dmbIdeal(E, append(initial, s - sum(n, i -> w#i * E_i * E_(n + i))));
    found := first entries selectInSubring(1, gens gb J);
    if #found == 0 then return {0};
    apply(degree(s, found#0) + 1, d -> coefficient(s^d, found#0)));

dmbBFunction = (I, w) -> (
    dmbReplyEntries("coefficients", dmbBCoefficients(ring I, dmbWeightBasis(I, w), w)));
