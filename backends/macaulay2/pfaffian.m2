-- The Pfaffian system of a left ideal of the Weyl algebra.

needs "./weyl.m2";
dmbLoadAny {"ConnectionMatrices"};

-- Replies with the standard monomials, and then with each variable's matrix, row by row.
dmbPfaffian = I -> (
    if dmbLacks {"connectionMatrices"} then return;
    n := numgens ring I // 2;
    count := dmbRankOf I;
    if count === infinity then return dmbLine "infinite";
    if count == 0 then (
        dmbReplyEntries("basis", {});
        return scan(n, i -> dmbReplyEntries("matrix", {})));
    -- Equal weights give a basis of low order. The default, 1, dy, dy^2, ..., has huge matrices.
    R := (coefficientRing ring I)(monoid [dmbSymbols("x", n)]);
    D := makeWeylAlgebra(R, toList(n : 1), SetVariables => false);
    J := dmbIdeal(D, apply(I_*, p -> dmbMove(D, identity, p)));
    matrices := connectionMatrices J;
    dmbReplyEntries("basis", standardMonomials J);
    scan(matrices, P -> dmbReplyEntries("matrix", flatten entries P)));
