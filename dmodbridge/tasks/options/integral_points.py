"""What `evaluate` is asked of an integral with no boundary values: which sums, at which points."""

from __future__ import annotations

from contextlib import nullcontext, suppress
from dataclasses import replace
from itertools import chain

from dmodbridge.algebra.integral_sums import IntegralSum
from dmodbridge.errors import InputError, UnsupportedError
from dmodbridge.feynman.kinematics import MissingProductError
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.formats import caps
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import is_sum
from dmodbridge.formats.values import split_assignments, split_list
from dmodbridge.tasks.kinds import family_of, integral_of
from dmodbridge.tasks.options import integral_lists
from dmodbridge.tasks.options.evaluation import INTEGRALS, TO, Assignment, coordinate_of
from dmodbridge.tasks.options.integral_lists import integrals_of, listed_sums
from dmodbridge.tasks.questions import Question, read_once

MOST_POINTS = 10_000


def require_uncut(question: Question) -> None:
    if family_of(question).cuts:
        raise UnsupportedError(
            "a cut integral has no Feynman parameters to start from; `evaluate` takes its values "
            "at one point with --from and --values"
        )


@read_once
def sums_of(question: Question) -> list[IntegralSum]:
    """`--basis` or `--integrals`, which may be sums such as eps*s*j(2,1) - j(1,1)."""
    one, family = question.problem.field.one, family_of(question)
    if basis := integral_lists.integral_basis(question):
        return list(basis)
    text = question.given(INTEGRALS) or ""
    if not is_sum(text):
        usual = tuple(int(j in family.denominators) for j in range(len(family.propagators)))
        return [IntegralSum(((one, nu),)) for nu in integrals_of(question) or [usual]]
    return question.read(INTEGRALS, lambda text: listed_sums(question, text)) or []


def _unused_symbols(question: Question) -> set[str]:
    """Those that neither a family's integrals nor their weights depend on."""
    if not isinstance(question.problem, FeynmanIntegral):
        return set()
    family = family_of(question)
    try:
        momenta = family.momenta
    except MissingProductError:
        return set()
    weights = (weight for each in sums_of(question) for weight, _ in each.terms)
    used = (*weights, family.dimension, *momenta.gram.entries(), *chain(*momenta.forms))
    return {*family.field.symbols}.difference(*(value.free_symbols() for value in used))


def with_limits_last(question: Question) -> Question:
    """A symbol of the dimension stays one in the weights of a sum, whose poles may cancel."""
    from dmodbridge.feynman.dimensions import has_special_dimension

    family, unset = family_of(question), question.without(question.values)
    named = integral_lists.symbols_in_sums(question) & family_of(unset).dimension.free_symbols()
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
    is_family = isinstance(problem, FeynmanIntegral)
    exponents = [family_of(question).dimension] if is_family else integral_of(question).beta
    symbols = [name for name in field.symbols if name not in dict(question.late)]
    open_ = [name for name in symbols if any(name in e.free_symbols() for e in exponents)]
    idle = {optional, *(() if optional else _unused_symbols(question))}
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
