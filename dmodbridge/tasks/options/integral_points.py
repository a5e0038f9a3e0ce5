"""What `evaluate` is asked of an integral with no boundary values: which sums, at which points."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import chain

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.extensions import bound_symbols
from dmodbridge.algebra.integral_sums import Amplitude, IntegralSum, general_indices
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.feynman.family_sets import AnyFamily, FamilySet, members_of
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.numerators import idle_symbols, multiplied_out
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import Indices
from dmodbridge.formats.syntax import names_in
from dmodbridge.formats.values import split_assignments, split_list
from dmodbridge.tasks.kinds import any_family, integral_of
from dmodbridge.tasks.options.evaluation import INTEGRALS, TO, Assignment, coordinate_of
from dmodbridge.tasks.options.integral_lists import integrals_of
from dmodbridge.tasks.options.sums import (
    asked_amplitudes,
    integral_basis,
    symbols_in_sums,
    weight_roots,
)
from dmodbridge.tasks.options.times import TIMES
from dmodbridge.tasks.questions import Question, read_once

MOST_POINTS = 10_000


def require_uncut(question: Question) -> None:
    if any(member.cuts for member in members_of(any_family(question)).values()):
        raise UnsupportedError(
            "a cut integral has no Feynman parameters to start from; `evaluate` takes its values "
            "at one point with --from and --values"
        )


@read_once
def sums_of(question: Question) -> list[IntegralSum]:
    """`--basis` or `--integrals`, which may be sums such as eps*s*j(2,1) - j(1,1).

    Of several families, the masters are meant if neither is given.
    """
    one, family = question.problem.field.one, any_family(question)
    if basis := integral_basis(question):
        return list(basis)
    if found := asked_amplitudes(question):
        return [
            each if _is_kept_whole(each) else _merged(family, each, n)
            for n, each in enumerate(found[0], 1)
        ]
    return [IntegralSum(((one, nu),)) for nu in integrals_of(question) or _usual(family)]


def _is_kept_whole(amplitude: Amplitude) -> bool:
    return bool(amplitude.name or amplitude.products)


def _merged(family: AnyFamily, amplitude: Amplitude, number: int) -> IntegralSum:
    if not (found := multiplied_out(family, amplitude)).terms:
        raise InputError(f"{INTEGRALS.flag}: element {number}: the sum is 0")
    return found


def _usual(family: AnyFamily) -> Sequence[Indices]:
    if isinstance(family, FamilySet):
        from dmodbridge.feynman.ibp.reducer import Reducer

        if not (masters := family.masters or Reducer(family).masters):
            raise NoAnswerError("all the families are scaleless, so they have no master")
        return masters
    return [tuple(int(j in family.denominators) for j in range(len(family.propagators)))]


@read_once
def _weight_symbols(question: Question) -> set[str]:
    weights = {id(weight): weight for each in sums_of(question) for weight, _ in each.terms}
    degrees: dict[FunctionField, set[tuple[int, ...]]] = {}
    for weight in weights.values():
        degrees.setdefault(weight.field, set()).update(
            (weight.numerator.degrees(), weight.denominator.degrees())
        )
    return bound_symbols(weight_roots(question).field) | {
        n
        for f, found in degrees.items()
        for each in found
        for n, k in zip(f.symbols, each, strict=False)
        if k > 0
    }


def _unused_symbols(question: Question) -> set[str]:
    """Those that neither a family's integrals nor their weights depend on."""
    if not isinstance(family := question.problem, AnyFamily):
        return set()
    used = [family.dimension]
    try:
        for member in members_of(family).values():
            used += [*member.momenta.gram.entries(), *chain(*member.momenta.forms)]
    except MissingProductError:
        return set()
    if any("." in name for name in _weight_symbols(question)):
        return {*idle_symbols(family)} - _weight_symbols(question)
    return {*family.field.symbols}.difference(
        _weight_symbols(question), *(v.free_symbols() for v in used)
    )


@read_once
def _open_symbols(question: Question) -> list[str]:
    """The parameters that only the weights have, and that `--to` gives no value."""
    if not isinstance(family := question.problem, AnyFamily):
        return []
    given = names_in(question.given(TO) or "")
    given = given.union(*(index.free_symbols() for index in general_indices(sums_of(question))))
    idle = (name for name in idle_symbols(family) if name in family.field.parameters)
    return [name for name in idle if name in _weight_symbols(question) and name not in given]


def imaginary_units(question: Question) -> list[str]:
    """The names in the weights by which Mathematica and FORM write i."""
    return [name for name in _open_symbols(question) if name in ("I", "i_")]


def kept_symbols(question: Question) -> list[str]:
    """Those in the weights that stay symbols in a value."""
    return [name for name in _open_symbols(question) if name not in imaginary_units(question)]


def require_numeric_roots(question: Question) -> None:
    """Refuse a square root in the weights that would be no number at the points."""
    open_ = {points_of(question)[1], *dict(question.late), *_open_symbols(question)}
    for radicand in weight_roots(question).radicands.values():
        if names := sorted(radicand.free_symbols() & open_):
            raise InputError(
                f"{spelled_root(radicand)} must be a number at the point, but has {names[0]}; "
                f"{TIMES.flag} takes such a factor if it has a Laurent series"
            )


def with_limits_last(question: Question) -> Question:
    """A symbol of the dimension stays one in the weights of a sum, whose poles may cancel."""
    from dmodbridge.feynman.dimensions import has_special_dimension

    family, unset = any_family(question), question.without(question.values)
    named = symbols_in_sums(question) & any_family(unset).dimension.free_symbols()
    late = {
        n: v.as_fraction() for n, v in question.values.items() if n in named and v.is_constant()
    }
    if not late:
        return question
    if not has_special_dimension(family):
        with suppress(InputError):
            sums_of(question)
            return question
    return replace(question.without(late), late=tuple(late.items()))


@read_once
def points_of(question: Question) -> tuple[list[Assignment], str | None]:
    """The points of an integral, and the one symbol of its exponents that they leave open."""
    return points_without(question, "")


def points_without(question: Question, optional: str) -> tuple[list[Assignment], str | None]:
    """The same, where the variable `optional` may be left out."""
    problem, field = question.problem, question.problem.field
    is_family = isinstance(problem, AnyFamily)
    exponents = [any_family(question).dimension] if is_family else integral_of(question).beta
    if is_family:
        exponents = [*exponents, *general_indices(sums_of(question))]
    symbols = [name for name in field.symbols if name not in dict(question.late)]
    open_ = [name for name in symbols if any(name in e.free_symbols() for e in exponents)]
    idle = {optional, *(() if optional else (*_unused_symbols(question), *_open_symbols(question)))}
    needed = [name for name in field.variables if name != optional]
    needed = [name for name in needed if name not in idle] or needed

    def point(text: str) -> Assignment:
        bare = len(needed) == 1 and "=" not in text and text.strip()
        given = {needed[0]: text} if bare else split_assignments(text, symbols)
        wanted = [name for name in symbols if name in given or name not in (*open_, *idle)]
        return {name: coordinate_of(given, name, question) for name in wanted}

    with located(TO.flag):
        text = question.given(TO) or ""
        texts = text.split(";") if ";" in text or "=" in text else split_list(text)
        caps.enforce("the number of points", len(texts), MOST_POINTS)
        texts, points = [part for part in texts if part.strip()] or [""], []
        for number, part in enumerate(texts, 1):
            with located(f"point {number}") if len(texts) > 1 else nullcontext():
                points.append(point(part))
                if any(points[-1].get(name) != points[0].get(name) for name in open_):
                    raise InputError(f"all points must agree in {', '.join(open_)}")
    left = [name for name in open_ if name not in points[0]]
    if len(left) > 1:
        raise InputError(
            f"evaluate expands in one of {', '.join(left)}; give the others with --set"
        )
    return points, left[0] if left else None
