"""The text that Singular is sent."""

from collections.abc import Sequence

from dmodbridge.algebra import LeftIdeal
from dmodbridge.algebra.notation import TEXT
from dmodbridge.engines.integrals import Likelihood
from dmodbridge.engines.wire import Wire, header


def script(drivers: Sequence[str], statements: Sequence[str]) -> str:
    """A whole script. `drivers` are files of backends/singular, which a warm engine loads once."""
    loads = [
        f'if (!defined({name.removesuffix(".lib").capitalize()})) {{ LIB "{name}"; }}'
        for name in drivers
    ]
    lines = "".join(line + "\n" for line in [*loads, *statements])
    return header("//", "singular", "Singular -q < FILE") + lines


def weyl_script(ideal: LeftIdeal, call: str, drivers: Sequence[str] = ("dmbweyl.lib",)) -> str:
    """A script that defines the Weyl algebra `D` and the ideal `I`, and then makes the call."""
    wire = Wire(ideal.field)
    coefficients = ", ".join(("0", *wire.parameters))
    generators = ",\n  ".join(map(wire.operator, ideal.generators)) or "0"
    return script(
        drivers,
        [
            f"ring R = ({coefficients}), ({', '.join(wire.variables + wire.derivatives)}), dp;",
            # Powers are far quicker to work out while the variables still commute.
            f"ideal normallyOrdered =\n  {generators};",
            "def D = Weyl();",
            "setring D;",
            "ideal I = imap(R, normallyOrdered);",
            f"{call};",
        ],
    )


def vector(entries: Sequence[int]) -> str:
    return f"intvec({', '.join(map(str, entries))})"


def driver_call(
    ideal: LeftIdeal, function: str, weight: Sequence[int] | None = None, driver: str | None = None
) -> str:
    arguments = "I" if weight is None else f"I, {vector(weight)}"
    return weyl_script(ideal, f"{function}({arguments})", [driver or "dmbweyl.lib"])


def restriction_basis(ideal: LeftIdeal, weight: Sequence[int]) -> str:
    return driver_call(ideal, "dmbBasisAndBFunction", weight, "dmbrestriction.lib")


def restriction_module(basis: LeftIdeal, weight: Sequence[int], order: int) -> str:
    call = f"dmbRestrictionModule(I, {vector(weight)}, {order})"
    return weyl_script(basis, call, ["dmbrestriction.lib"])


def critical_points(likelihood: Likelihood) -> str:
    return script(
        ["dmbcritical.lib"],
        [
            f"ring R = {likelihood.prime}, ({', '.join(likelihood.variables)}, t), dp;",
            f"poly g = {TEXT.sum(likelihood.terms)};",
            f"dmbCriticalPoints(g, {vector(likelihood.ratios)});",
        ],
    )
