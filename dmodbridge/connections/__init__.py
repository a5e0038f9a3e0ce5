"""A Pfaffian system at one pole: Laurent series, Moser reduction, shearing and the normal form."""
