"""The kernel against FLINT's dense elimination."""

import pickle
import random
from array import array

import pytest
from flint import nmod_mat
from hypothesis import given, settings
from hypothesis import strategies as st

from dmodbridge.modular.elimination import Eliminator, SparseRows
from dmodbridge.modular.replay import Replay

LARGEST = 2**63 - 25
PRIMES = [2, 3, 101, 2147483647, 2**61 - 1, LARGEST]
quick = settings(max_examples=120, deadline=None, derandomize=True, database=None)


def random_rows(rng, count, width, values):
    density = rng.choice([2, 4, width])
    return [
        {rng.randrange(width): rng.randrange(values) for _ in range(rng.randint(0, density))}
        for _ in range(count)
    ]


def dense_rules(rows, width, prime):
    """For each pivot, its normal form, from FLINT's reduced echelon form."""
    order = range(width - 1, -1, -1)
    entries = [row.get(column, 0) % prime for row in rows for column in order]
    reduced, rank = nmod_mat(len(rows), width, entries, prime).rref()
    rules = {}
    for row in reduced.tolist()[:rank]:
        (pivot, _), *tail = [(c, int(-v)) for c, v in zip(order, row, strict=True) if v != 0]
        rules[pivot] = dict(tail)
    return rules


@quick
@given(st.integers(0, 2**32), st.sampled_from(PRIMES), st.booleans())
def test_pivots_and_normal_forms_match_flint(seed, prime, reduce_tails):
    rng = random.Random(seed)
    width = rng.randint(1, 90)
    rows = random_rows(rng, rng.randint(1, 70), width, 3 * prime)
    echelon = Eliminator(prime, reduce_tails=reduce_tails)
    for row in rows:
        echelon.add_row(row)
    rules = dense_rules(rows, width, prime)
    assert set(echelon.pivots) == set(rules)
    for column in range(width):
        assert echelon.normal_form({column: 1}) == rules.get(column, {column: 1})


@quick
@given(st.integers(0, 2**32), st.booleans())
def test_replay_matches_flint_at_other_points_and_primes(seed, reduce_tails):
    rng = random.Random(seed)
    width = rng.randint(1, 40)
    shape = random_rows(rng, rng.randint(1, 40), width, 12)
    targets = [rng.randrange(width) for _ in range(3)]
    plan = Replay(
        SparseRows(shape),
        SparseRows({column: 12} for column in targets),
        [rng.randrange(LARGEST) for _ in range(12)] + [1],
        LARGEST,
        reduce_tails=reduce_tails,
    )
    plan = pickle.loads(pickle.dumps(plan))  # as when it is sent to a worker
    prime = rng.choice(PRIMES[3:])
    tables = [[rng.randrange(prime) for _ in range(12)] + [1] for _ in range(rng.randint(1, 6))]
    for table, values in zip(tables, plan.run(tables, prime), strict=True):
        rows = [{column: table[slot] for column, slot in row.items()} for row in shape]
        rules = dense_rules(rows, width, prime)
        stream = iter(values)
        for column, support in zip(targets, plan.supports, strict=True):
            assert {c: next(stream) for c in support} == rules.get(column, {column: 1})


def test_needed_rows_alone_give_the_same_normal_form():
    rng = random.Random(1)
    rows = [{rng.randrange(300): rng.randrange(1, 99) for _ in range(3)} for _ in range(250)]
    whole, part = Eliminator(101), Eliminator(101)
    for row in rows:
        whole.add_row(row)
    target = {max(whole.pivots): 1}
    needed = whole.needed_rows([target])
    assert all(part.add_row(rows[number]) is not None for number in needed)
    assert 0 < len(needed) < whole.rank
    assert part.normal_form(target) == whole.normal_form(target)


def test_columns_far_apart():
    echelon = Eliminator(101)
    assert echelon.add_row({500_000: 1, 4096: -2}) == 500_000
    assert echelon.add_row({4096: 1, 63: -3}) == 4096
    assert echelon.normal_form({500_000: 1, 900_000: 1}) == {900_000: 1, 63: 6}


def test_replay_refuses_points_when_the_learning_point_was_special():
    rows = SparseRows([{2: 0, 1: 1}, {2: 0, 1: 2, 0: 0}])
    plan = Replay(rows, SparseRows([{0: 0}]), [1, 5, 5], 101)
    assert list(plan.run([[1, 5, 6], [1, 7, 7]], 101)) == [None, array("Q")]


@pytest.mark.parametrize("modulus", [0, 1, 91, 2**64 - 59])
def test_bad_modulus(modulus):
    with pytest.raises(ValueError, match="prime below"):
        Eliminator(modulus)


def test_bad_row_leaves_the_echelon_form_intact():
    echelon = Eliminator(7)
    with pytest.raises(OverflowError):
        echelon.add_row({3: 1, -1: 1})
    assert echelon.normal_form({0: 1}) == {0: 1}
