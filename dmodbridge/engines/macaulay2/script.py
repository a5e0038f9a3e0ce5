"""The text that Macaulay2 is sent."""

from collections.abc import Sequence

from dmodbridge.algebra import LeftIdeal
from dmodbridge.algebra.notation import TEXT
from dmodbridge.engines.integrals import Likelihood
from dmodbridge.engines.wire import Wire, header

_LONGEST_SUM = 100


def script(drivers: Sequence[str], statements: Sequence[str]) -> str:
    """A whole script. `drivers` are files of backends/macaulay2, which a warm engine loads once."""
    loads = [f'needs "./{name}";' for name in drivers]
    lines = "".join(line + "\n" for line in [*loads, *statements])
    return header("--", "macaulay2", "M2 --script FILE") + lines


def weyl_script(ideal: LeftIdeal, call: str, drivers: Sequence[str] = ("weyl.m2",)) -> str:
    """A script that defines the Weyl algebra `D` and the ideal `I`, and then makes the call."""
    wire = Wire(ideal.field)
    generators = ",".join(f"\n  {nested_sum(wire.operator_terms(g))}" for g in ideal.generators)
    return script(
        drivers,
        [
            f"D = dmbWeylAlgebra({len(wire.variables)}, {len(wire.parameters)});",
            f"I = dmbLeftIdeal(D, () -> {{{generators}}});",
            f"{call};",
        ],
    )


def nested_sum(terms: Sequence[str]) -> str:
    """A sum in balanced brackets, because Macaulay2 recurses once for each term of a flat one."""
    if len(terms) <= _LONGEST_SUM:
        return TEXT.sum(terms)
    half = len(terms) // 2
    return f"({nested_sum(terms[:half])}) +\n  ({nested_sum(terms[half:])})"


def vector(entries: Sequence[int]) -> str:
    return f"{{{', '.join(map(str, entries))}}}"


def driver_call(
    ideal: LeftIdeal, function: str, weight: Sequence[int] | None = None, driver: str | None = None
) -> str:
    arguments = "I" if weight is None else f"I, {vector(weight)}"
    return weyl_script(ideal, f"{function}({arguments})", [driver or "weyl.m2"])


def restriction_basis(ideal: LeftIdeal, weight: Sequence[int]) -> str:
    return driver_call(ideal, "dmbBasisAndBFunction", weight, "restriction.m2")


def restriction_module(basis: LeftIdeal, weight: Sequence[int], order: int) -> str:
    call = f"dmbRestrictionModule(I, {vector(weight)}, {order})"
    return weyl_script(basis, call, ["restriction.m2"])


def critical_points(likelihood: Likelihood) -> str:
    return script(
        ["critical.m2"],
        [
            f"R = dmbLikelihoodRing({likelihood.prime}, {len(likelihood.variables)});",
            f"dmbCriticalPoints({nested_sum(likelihood.terms)}, {vector(likelihood.ratios)});",
        ],
    )
