"""The ε-form of a Pfaffian system. `reduction` tells how the parts fit together."""
