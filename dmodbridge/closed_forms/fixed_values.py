"""The exact Laurent coefficients of integrals at one point, as of a family with a single scale.

An integral is reduced to masters. Those that are products of Γ functions are expanded exactly, and
the sum of the others is evaluated. Its digits are dear, so more are taken only on need.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import inf, log2

from flint import acb, arb, fmpq

from dmodbridge.algebra import RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.closed_forms.cut_families import volume_form, without_measure
from dmodbridge.closed_forms.gamma_integrals import gamma_form
from dmodbridge.errors import NoAnswerError, UnsupportedError
from dmodbridge.euler.lattices import IntegerVector
from dmodbridge.feynman.ibp.reducer import reducer_of
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import Float, from_ball, to_ball
from dmodbridge.numerics.lines import EPS
from dmodbridge.polylogs.gamma_products import GammaProduct
from dmodbridge.polylogs.integer_relations import known_bits, size_in_bits
from dmodbridge.polylogs.recognition import Recogniser, useful_digits
from dmodbridge.polylogs.series_recognition import leading_constants
from dmodbridge.polylogs.terms import ClosedForm
from dmodbridge.values import laurent
from dmodbridge.values.plans import family_plan
from dmodbridge.values.samples import samples_of
from dmodbridge.values.stages import SampleWise

ConstantSeries = dict[int, ClosedForm]
"""The coefficient of each power of ε that is not 0."""

# The most digits that are asked for at one, two, three and more loops.
_MOST_DIGITS = (240, 170, 170, 90)
# The leading coefficient of a finite integral is mostly one constant, which needs fewer.
_SINGLE_TERM_DIGITS = 28
_LEAST_NAMED_DIGITS = 25
_PROBE_SHIFT, _PROBE_BITS = 14, 256


@dataclass
class _Parted:
    """An integral as a sum of products of Γ functions and of weighted integrals that are none."""

    products: list[GammaProduct] = field(default_factory=list)
    rest: list[tuple[RationalFunction, IntegerVector]] = field(default_factory=list)


@dataclass(frozen=True)
class _Completion(SampleWise):
    """A stage that adds the products of Γ functions, and multiplies by e^(loops·γ·ε).

    The poles that the reduction brought then cancel in each sample, so fewer terms are fitted.
    """

    products: Sequence[Sequence[GammaProduct]]
    loops: int

    def sample(self, eps: fmpq, vector: Sequence[Float], bits: int) -> list[Float]:
        with working_precision(bits + 64):
            factor = (arb.const_euler() * eps * self.loops).exp()
            return [
                from_ball(sum((each.value(eps) for each in own), to_ball(value)) * factor)
                for value, own in zip(vector, self.products, strict=True)
            ]


def constant_series(
    family: FeynmanIntegral,
    orders: Mapping[IntegerVector, int],
    point: Mapping[str, Fraction],
    parameter: str,
    recogniser: Recogniser,
    sampling: Sampling,
) -> tuple[dict[IntegerVector, ConstantSeries], bool]:
    """The series of e^(loops·γ·ε) times each integral at the point, through its order.

    The flag says whether a coefficient was recognised from digits. One that is not recognised gets
    a name from the recogniser. The point has a value for each symbol of the family but ε. A cut
    integral is taken without the measure of its phase space.
    """
    values = {name: family.field(x) for name, x in point.items() if name in family.field.symbols}
    values.pop(parameter, None)
    fixed = family.with_masters("auto").substitute(values)
    if fixed.dimension.free_symbols() != {parameter}:
        raise UnsupportedError(f"the dimension must depend on {parameter}, and on nothing else")
    loops, parts = len(fixed.loops), _parted(fixed, list(orders), sampling)
    found: dict[IntegerVector, ConstantSeries] = {}
    for nu, part in parts.items():
        if not part.rest:
            series = [product.series(orders[nu], loops) for product in part.products]
            powers = sorted({power for each in series for power in each})
            found[nu] = {n: ClosedForm.sum(each[n] for each in series if n in each) for n in powers}
    is_recognised = False
    if hard := {nu: part for nu, part in parts.items() if part.rest}:
        more, is_recognised = _from_digits(fixed, hard, orders, parameter, recogniser, sampling)
        found |= more
    return {nu: {n: c for n, c in found[nu].items() if c} for nu in orders}, is_recognised


def _parted(
    family: FeynmanIntegral, integrals: Sequence[IntegerVector], sampling: Sampling
) -> dict[IntegerVector, _Parted]:
    one = family.field.one
    sums = {nu: [(one, nu)] for nu in integrals}
    if others := [nu for nu in integrals if gamma_form(family, nu) is None]:
        # If there is no reduction, the evaluation may still work, or else says why it does not.
        with suppress(NoAnswerError, UnsupportedError), reducer_of(family, sampling) as reducer:
            rows = reducer.reduce(others)
            for nu, row in zip(others, rows, strict=True):
                sums[nu] = [(w, m) for w, m in zip(row, reducer.masters, strict=True) if w]
    found = {nu: _Parted() for nu in integrals}
    for nu, terms in sums.items():
        for weight, master in terms:
            if (form := gamma_form(family, master) or volume_form(family, master)) is None:
                found[nu].rest.append((weight, master))
            else:
                found[nu].products.append(form.times(weight))
    return found


def _from_digits(
    family: FeynmanIntegral,
    parts: Mapping[IntegerVector, _Parted],
    orders: Mapping[IntegerVector, int],
    parameter: str,
    recogniser: Recogniser,
    sampling: Sampling,
) -> tuple[dict[IntegerVector, ConstantSeries], bool]:
    loops, sums = len(family.loops), [part.rest for part in parts.values()]
    plan = family_plan(family, [sums], [{parameter: EPS}], sampling)
    assert plan.shape is not None
    last = max(orders[nu] for nu in parts)
    most = _MOST_DIGITS[min(loops, len(_MOST_DIGITS)) - 1]
    rounds = [n for n in useful_digits(min(6, max(0, 2 * loops + last)), True) if n <= most]
    balls: dict[IntegerVector, dict[int, acb]] = {}
    exact: dict[IntegerVector, list[ClosedForm]] = {}
    chain = without_measure(plan.chain, family)
    chain = chain.then(_Completion([part.products for part in parts.values()], loops))
    fingerprint = repr(("constants", family.file_entries(), [*parts], sums))
    with samples_of(chain, sampling, fingerprint) as samples:
        waiting, shape = list(parts), _probed(samples, plan.shape)
        if loops > 2 and shape.lowest >= last:
            rounds.insert(0, _SINGLE_TERM_DIGITS)
        for digits in rounds:
            fit = laurent.fitted(samples, shape, max(orders[nu] for nu in waiting), digits)
            for nu in waiting:
                row = dict(enumerate(fit.coefficients[list(parts).index(nu)], fit.lowest))
                # A finer fit may find a deeper pole, and then all starts anew.
                known = exact[nu] if min(balls.get(nu, ()), default=None) == fit.lowest else ()
                balls[nu] = {power: value for power, value in row.items() if power <= orders[nu]}
                values, first = [*balls[nu].values()], 2 * loops + fit.lowest
                exact[nu] = leading_constants(values, first, loops, recogniser, known)
            waiting = [nu for nu in waiting if len(exact[nu]) < len(balls[nu])]
            if not (waiting and fit.met):
                break
    found = {nu: dict(zip(balls[nu], exact[nu], strict=False)) for nu in parts}
    for nu in waiting:
        for power, value in list(balls[nu].items())[len(exact[nu]) :]:
            _require_digits(value)
            found[nu][power] = recogniser.named(value, 2 * loops + power, mixed=True)
    forms = (form for series in found.values() for form in series.values())
    return found, any(not _is_bare_name(form) for form in forms if form)


def _probed(samples: laurent.SampleSource, shape: laurent.SeriesShape) -> laurent.SeriesShape:
    """The shape with the pole that two rough samples show, since each further term costs samples.

    The fit finds a deeper pole by itself, so a wrong guess only costs time.
    """
    shift = _PROBE_SHIFT + shape.halvings
    try:
        near, far = samples([(1, shift, _PROBE_BITS), (1, shift - 1, _PROBE_BITS)])
    except ArithmeticError:
        return shape
    with working_precision(_PROBE_BITS):
        pairs = (map(to_ball, pair) for pair in zip(near, far, strict=True))
        ratios = [float(abs(b / a)) for a, b in pairs if not (a * b).contains(0)]
    powers = [log2(ratio) for ratio in ratios if 0 < ratio < inf]
    if not powers or any(abs(power - round(power)) > 0.1 for power in powers):
        return shape
    return replace(shape, lowest=max(shape.lowest, round(min(powers))))


def _require_digits(value: acb) -> None:
    bits = min(known_bits(part) + size_in_bits(part) for part in (value.real, value.imag))
    if bits < _LEAST_NAMED_DIGITS * log2(10):
        raise NoAnswerError(f"a constant could not be evaluated to {_LEAST_NAMED_DIGITS} digits")


def _is_bare_name(form: ClosedForm) -> bool:
    """Whether the form is c₁ or c₁ + I·c₂, for which nothing was recognised."""
    is_named = all(any(atom.kind == "name" for atom, _ in product) for product in form.terms)
    is_plain = all(atom.kind in ("name", "I") for atom in form.atoms())
    return is_named and is_plain and set(form.terms.values()) == {1}
