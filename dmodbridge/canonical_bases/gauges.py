"""The gauge between a family's masters and its canonical basis, which may be huge."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import comb

from dmodbridge.algebra import FunctionField, Matrix
from dmodbridge.canonical_bases.directions import has_one_scale
from dmodbridge.canonical_bases.family_forms import FamilyForm
from dmodbridge.canonical_bases.reductions import coordinates
from dmodbridge.euler.integrals import Summands
from dmodbridge.feynman.ibp.relations import Relations
from dmodbridge.feynman.prescriptions import fingerprint_of
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.primes import random_primes, seeded
from dmodbridge.modular.programs import NARROW_BITS
from dmodbridge.modular.sampler import Sampler
from dmodbridge.modular.sampling import Sampling
from dmodbridge.modular.univariate import restrict

# The numerators of a gauge that is given unasked could have this many terms if they were dense.
_MOST_TERMS = 150_000


def gauges(
    relations: Relations,
    symmetric: int,
    form: FamilyForm,
    masters: Sequence[Summands],
    only_if_small: bool,
) -> tuple[Matrix, Matrix] | None:
    """The G with masters = G·basis, and its inverse."""
    field, over, boxes, terms = relations.family.field, form.roots[0].field, [], 0
    # With one scale, the entries depend on little but ε, and an exact inverse is the quicker.
    is_simple = has_one_scale(relations.family)
    for pair in [(masters, form.sums), (form.sums, masters)][: 2 - is_simple]:
        boxes.append(coordinates(relations, *pair, symmetric))
        if (terms := terms + _dense_terms(boxes[-1], field)) > _MOST_TERMS and only_if_small:
            return None
    # Only a huge gauge takes long enough to be worth a checkpoint.
    sampling = relations.sampling
    sampling = sampling if terms > _MOST_TERMS else replace(sampling, checkpoint=None)
    family = fingerprint_of(relations.family, relations.sectors.prescriptions)
    inverse, *rest = (
        box.matrix(field, len(masters), sampling, repr((family, masters, form.sums, number)))
        for number, box in enumerate(boxes)
    )
    gauge = rest[0] if rest else inverse.inverse()
    if not over.roots:
        return gauge, inverse
    scale = Matrix.diagonal(over, form.roots)
    return gauge.map(over, over) @ scale.inverse(), scale @ inverse.map(over, over)


def _dense_terms(box: Coordinates, field: FunctionField) -> int:
    """An estimate from the degrees in the variables on a random line."""
    line, rng = FunctionField(("t",)), seeded("gauge")
    moving = [name in field.variables for name in field.symbols]
    images = [line("t") * rng.getrandbits(40) * int(m) + rng.getrandbits(40) for m in moving]
    with Sampler(box.composed(images), Sampling(), None, True) as sampler:
        fits = restrict(sampler, (1,), 0, next(random_primes("gauge", bits=NARROW_BITS)))
    count = len(field.symbols) - bool(box.weights and any(box.weights))
    return sum(comb(degree + count, count) for degree, _ in fits if degree > 0)
