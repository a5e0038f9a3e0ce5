"""A user's program. mypy checks it in strict mode, where a needless `ignore` is an error too."""

from fractions import Fraction
from pathlib import Path
from typing import assert_type

from flint import acb

import dmodbridge
from dmodbridge import LeftIdeal, Matrix, PfaffianSystem, RationalFunction


def size_of(problem: dmodbridge.Problem) -> int:
    return dmodbridge.pfaffian(problem).rank


bessel = dmodbridge.ideal("theta_x^2 + x^2 - nu^2", "x", "nu")
half = assert_type(dmodbridge.substitute(bessel, {"nu": Fraction(1, 2)}), LeftIdeal)
assert_type(dmodbridge.rank(half), int | None)
assert_type(dmodbridge.compute("rank", half).notes, tuple[str, ...])
system = assert_type(dmodbridge.pfaffian(bessel, basis=["1", "theta_x"]).system, PfaffianSystem)
assert_type(system.matrices["x"][0, 1], RationalFunction)
assert_type(dmodbridge.restrict(system, at={"x": 0}).map_back, Matrix)
assert_type(dmodbridge.series(half, weight=[1], order=2).order, int)
moved = dmodbridge.evaluate(half, start=1, via=[2 + 1j], to={"x": 3}, values=[1, 0.5])
assert_type(moved.values[0], acb)
bubble = dmodbridge.feynman_integral(
    ["k^2 - 1", "(k + p)^2"], loops="k", externals="p", kinematics={"p^2": "s"}, variables="s"
)
assert size_of(bubble.with_masters([[1, 0], [1, 1]])) == 2


def mistakes() -> None:
    dmodbridge.series(half, weight={1})  # type: ignore[arg-type]
    dmodbridge.series(half, method="frobenius")  # type: ignore[arg-type]
    dmodbridge.normal_form(system, at=0)  # type: ignore[arg-type]
    dmodbridge.evaluate(half, start=Path("x"))  # type: ignore[arg-type]
    dmodbridge.rank(half, timeout="soon")  # type: ignore[arg-type]
    dmodbridge.pfaffian(half).matrix  # type: ignore[attr-defined]  # noqa: B018
