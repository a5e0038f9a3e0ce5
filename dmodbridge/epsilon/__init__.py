"""The ε-form of a Pfaffian system. `block_by_block` tells how the parts fit together."""
