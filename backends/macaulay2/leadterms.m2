-- The solutions of the indicial ideal by the library's own cssLeadTerm, which takes neither
-- parameters nor irrational exponents. The initial ideal goes along, to show that w is generic.

needsPackage "HolonomicSystems";
needs "./weyl.m2";

dmbLeadTerms = (I, w) -> (
    dmbInitial(I, w);
    found := try cssLeadTerm(I, w) else null;
    if found === null then dmbLine "declined" else dmbReplyEntries("terms", found));
