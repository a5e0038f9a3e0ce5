-- The solutions of the indicial ideal by the library's own cssLeadTerm, which takes neither
-- parameters nor irrational exponents. The initial ideal goes along, to show that w is generic.

needs "./weyl.m2";
dmbLoadAny {"HolonomicSystems"};

dmbLeadTerms = (I, w) -> (
    if dmbLacks {"cssLeadTerm"} then return;
    dmbInitial(I, w);
    found := try cssLeadTerm(I, w) else null;
    if found === null then dmbLine "declined" else dmbReplyEntries("terms", found));
