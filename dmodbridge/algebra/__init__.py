"""The IR: exact, immutable and hashable values, built on python-flint."""

from dmodbridge.algebra.commutative import PolynomialIdeal
from dmodbridge.algebra.ideals import LeftIdeal
from dmodbridge.algebra.matrices import Matrix
from dmodbridge.algebra.operators import Operator
from dmodbridge.algebra.pfaffian import PfaffianSystem
from dmodbridge.algebra.rational import FunctionField, RationalFunction

__all__ = [
    "FunctionField",
    "LeftIdeal",
    "Matrix",
    "Operator",
    "PfaffianSystem",
    "PolynomialIdeal",
    "RationalFunction",
]
