-- Rational solutions, by the library's rationalFunctionSolutions. There are no parameters.

needs "./weyl.m2";
dmbLoadAny {"BernsteinSato", "Dmodules"};

-- Those of the polynomial with these coefficients of 1, s, s^2 and so on.
dmbIntegerRoots = numbers -> (
    S := QQ(monoid [Variables => 1]);
    factors := apply(toList factor sum(#numbers, d -> numbers#d * S_0^d), first);
    linear := select(factors, p -> first degree p == 1);
    found := apply(linear, p -> -coefficient(1_S, p) / coefficient(S_0, p));
    apply(select(found, r -> denominator r == 1), numerator));

-- The library's own steps as far as its ansatz, which it cannot reach past an irrational root.
dmbRationalBounds = (I, poles) -> (
    dmbLine "bounded";
    w := toList(numgens ring I // 2 : -1);
    atInfinity := dmbIntegerRoots dmbBCoefficients(ring I, dmbWeightBasis(I, w), w);
    atPoles := apply(poles, p -> (
        b := (globalB(I, p))#Bpolynomial;
        dmbIntegerRoots apply(first degree b + 1, d -> coefficient((ring b)_0^d, b))));
    if member({}, append(atPoles, atInfinity)) then return dmbReply("solutions", 0);
    dmbReply("growth", -min atInfinity);
    dmbReplyEntries("hypersurfaces", poles);
    scan(atPoles, found -> dmbReply("pole", max found + 1)));

dmbRationalSolutions = I -> (
    if dmbLacks {"rationalFunctionSolutions", "globalB", "WeylClosure"} then return;
    count := dmbRankOf I;
    if count === infinity then return dmbLine "infinite";
    if count == 0 then return dmbReplyEntries("solutions", {});
    I = ideal select(I_*, p -> p != 0);
    if not isHolonomic I then I = WeylClosure I;
    D := ring I;
    n := numgens D // 2;
    -- Given their product, the library would bound the poles on all factors by the highest.
    locus := select(toList factor gcd (dmbSingularIdeal I)_* / first, p -> first degree p > 0);
    poles := apply(locus, p -> dmbMove(D, e -> e | toList(n : 0), p));
    -- The library refuses a weight on a wall of the Groebner fan, as (1, 1) often is.
    found := null;
    scan({1, 10, 101}, base -> if found === null then
        found = try rationalFunctionSolutions(I, poles, apply(n, k -> base^(n - 1 - k))));
    if found === null then dmbRationalBounds(I, poles) else dmbReplyIdeal("solutions", found));
