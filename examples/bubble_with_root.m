(* The bubble with two unit masses, in the basis eps j(2,0), eps Sqrt[s (s - 4)] j(2,1). *)
r = Sqrt[s (s - 4)];
eps {{0, 0}, {-Log[(r - s)/(r + s)], -Log[s - 4]}}
