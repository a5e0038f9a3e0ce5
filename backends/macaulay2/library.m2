-- Integration, and second opinions, by Macaulay2's own library. It takes no parameters. The
-- variables of weight 1 come first, and at least one other follows.

needs "./weyl.m2";
dmbLoadAny {"BernsteinSato", "Dmodules"};

dmbReplyPolynomial = b -> (
    s := (ring b)_0;
    dmbReplyEntries("coefficients", apply(degree(s, b) + 1, d -> coefficient(s^d, b))));

-- Whether the library cannot take the ideal. If so, replies with the reason.
dmbIsUnfit = I -> (
    excess := 2 * dmbDimension I - numgens ring I;
    if excess != 0 then dmbLine(if excess < 0 then "unit" else "nonholonomic");
    excess != 0);

dmbLibraryBFunction = (I, w) -> if not dmbIsUnfit I then dmbReplyPolynomial bFunction(I, w);

dmbLibraryClosure = I -> (
    count := dmbRankOf I;
    if count === infinity then return dmbLine "infinite";
    dmbReplyIdeal("basis", if count == 0 then {1} else dmbReducedBasis WeylClosure I));

dmbLibraryRank = (I, w) -> if not dmbIsUnfit I then (
    M := Drestriction(0, I, w);
    dmbReply("rank", if M == 0 then 0 else holonomicRank M));

dmbLibraryIdeal = (I, w) -> if not dmbIsUnfit I then (
    dmbReplyIdeal("generators", (DrestrictionIdeal(I, w))_*));

-- DintegrationIdeal takes these steps too, but prunes the module on the way, and may then answer
-- for another generator than the integral itself.
dmbIntegral = (I, w) -> if not dmbIsUnfit I then (
    dmbReplyIdeal("generators", (FourierInverse DrestrictionIdeal(Fourier I, w))_*));
