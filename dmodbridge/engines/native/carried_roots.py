"""The square roots of a system on the path of `evaluate`: their signs, and a rational system."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from math import prod

from flint import acb

from dmodbridge.algebra import PfaffianSystem, RationalFunction
from dmodbridge.algebra.precision import working_precision
from dmodbridge.algebra.radicals import spelled_root
from dmodbridge.algebra.root_lifting import LiftedSystem, lifted
from dmodbridge.algebra.square_roots import RootRelation
from dmodbridge.errors import InputError, NoAnswerError, UnsupportedError
from dmodbridge.formats.expressions import located
from dmodbridge.formats.root_signs import clashing_pair, spelled_ties, tied, ties_at
from dmodbridge.numerics.arcs import Point, vanishes
from dmodbridge.numerics.constants import ball_number
from dmodbridge.numerics.paths import Path
from dmodbridge.numerics.proven.sheets import approximately, is_close
from dmodbridge.numerics.root_sheets import (
    RootSheets,
    SignedRoot,
    branch_locus,
    number_at_point,
    product_of,
)
from dmodbridge.tasks.answers.root_values import RootValue
from dmodbridge.tasks.options import evaluation as options
from dmodbridge.tasks.questions import Question
from dmodbridge.values.boundaries import fixed_poles

_BITS = 128


@dataclass(frozen=True)
class CarriedRoots:
    """What the transport of a system with roots needs, and what its answer says of them."""

    lift: LiftedSystem
    sheets: RootSheets | None
    """None if the system is rational once the signs are known."""
    values: tuple[RootValue, ...]
    notes: tuple[str, ...]


def carried_roots(question: Question, system: PfaffianSystem) -> CarriedRoots:
    """Follow a system's square roots along the path.

    Raises `NoAnswerError` if the path meets a branch point or a pole.
    """
    path, radicands = options.path_of(question), system.roots
    start = _starting_roots(question, system, path)
    signs = {name: root.sign for name, root in start.items()}
    ties = ties_at(system.field, lambda f: number_at_point(f, path.points[0]).ball(), signs)
    notes = [f"with these signs, {spelled_ties(system.field, ties)}"] if ties else []
    settled = tied(system, ties)
    if ties and (pair := clashing_pair(settled)):
        raise NoAnswerError(
            f"at the start, {spelled_ties(system.field, ties)}, but then the matrices of "
            f"{pair[0]} and {pair[1]} do not fit together; start in the region that they are "
            "meant for, or give a root its other sign in --from"
        )
    lift, is_finite = lifted(settled), None not in options.end_of(question).values()
    if settled.roots:
        _require_clear(path, is_finite, lift.system, settled)
    clear = {
        name: radicand
        for name, radicand in radicands.items()
        if name not in ties and is_finite and path.avoids(branch_locus(radicand))
    }
    sheets = RootSheets(clear, path, signs)
    end = sheets.at_end()
    for name, tie in ties.items():
        if is_finite and {*tie.roots} <= clear.keys():
            with suppress(ZeroDivisionError):
                end[name] = _tied_root(radicands[name], tie, end, path.points[-1])
    values = tuple(RootValue(n, r, start[n], end.get(n)) for n, r in radicands.items())
    notes = [*(value.note() for value in values), *notes]
    return CarriedRoots(lift, sheets if settled.roots else None, values, tuple(notes))


def _starting_roots(
    question: Question, system: PfaffianSystem, path: Path
) -> dict[str, SignedRoot]:
    """The principal values, unless `--from` gives a root the other one."""
    found, given = {}, options.root_choices(question, tuple(system.roots))
    for name, radicand in system.roots.items():
        if free := sorted(radicand.free_symbols() - {*system.field.variables}):
            raise UnsupportedError(
                f"{spelled_root(radicand)} depends on {free[0]}, so there is no expansion in it; "
                "give it a value with --set"
            )
        if vanishes(branch_locus(radicand), path.points[0]):
            raise NoAnswerError(
                f"the path starts where {spelled_root(radicand)} is 0 or infinite, so that it has "
                "no sign; move the point"
            )
        found[name] = SignedRoot(number_at_point(radicand, path.points[0]))
        if name in given:
            with located(f"{options.START.flag}: {name}"), working_precision(_BITS):
                found[name] = _chosen(found[name], given[name], question)
    return found


def _chosen(principal: SignedRoot, text: str, question: Question) -> SignedRoot:
    both = {"+": principal, "-": principal._replace(sign=-1)}
    if text in both:
        return both[text]
    guess = ball_number(text, options.known_values(question))
    if len(near := [root for root in both.values() if is_close(root.ball(), guess)]) != 1:
        raise InputError(
            f"the root is ±({approximately(principal.ball())}) there; give one of these values, "
            "or + for the principal one and - for the other"
        )
    return near[0]


def _require_clear(
    path: Path, is_finite: bool, rational: PfaffianSystem, system: PfaffianSystem
) -> None:
    poles = prod(map(branch_locus, system.roots.values()), start=fixed_poles(rational))
    if not is_finite or vanishes(poles, path.points[-1]) or vanishes(poles, path.points[0]):
        which = "start" if vanishes(poles, path.points[0]) else "end"
        raise NoAnswerError(
            f"with square roots, the path cannot {which} at infinity, a branch point or a pole on "
            "any sheet; move the point, or remove the roots with --change"
        )
    if not path.avoids(poles):
        raise path.obstacle(poles, " on this sheet of the roots or another")


def _tied_root(
    radicand: RationalFunction, tie: RootRelation, roots: dict[str, SignedRoot], point: Point
) -> SignedRoot:
    principal = SignedRoot(number_at_point(radicand, point))
    with working_precision(_BITS):
        value: acb = number_at_point(tie.factor, point).ball() * product_of(
            map(roots.__getitem__, tie.roots)
        )
        return principal._replace(sign=-1 if (value * principal.ball().conjugate()).real < 0 else 1)
