"""Functions given by a formula: their normal form, branches, derivatives and operators."""
