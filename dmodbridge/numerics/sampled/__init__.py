"""Transport in floating point at one value of ε after another, where errors are estimated."""
