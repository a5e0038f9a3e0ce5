"""Reconstruction against rational functions that are known in advance."""

import random
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import pytest
from flint import fmpz_mpoly_ctx
from hypothesis import given, settings
from hypothesis import strategies as st

from dmodbridge.errors import InputError, UnsettledError
from dmodbridge.modular import univariate
from dmodbridge.modular.primes import random_primes
from dmodbridge.modular.reconstruction import reconstruct
from dmodbridge.modular.sampling import Pointwise, Sampling

XYZ = fmpz_mpoly_ctx.get(("x", "y", "z"))
x, y, z = XYZ.gens()
EXAMPLE = [
    ((x + 2 * y - z) ** 4 + 10**30, 7 * x * (x + 1) * (x * y - z**2 + 3)),
    (0 * x, x**0),
    (y**5 - z, (x + 1) ** 2 * (y + z)),
]


class Box:
    """Evaluates known functions, and remembers where."""

    def __init__(self, functions, refuse=lambda point, prime: False):
        self.functions, self.refuse, self.calls = functions, refuse, []

    def __call__(self, points, prime):
        return Pointwise(self.at)(points, prime)

    def at(self, point, prime):
        self.calls.append((point, prime))
        below = [int(bottom(*point)) % prime for _, bottom in self.functions]
        if self.refuse(point, prime) or not all(below):
            return None
        tops = [top(*point) for top, _ in self.functions]
        return [top * pow(value, -1, prime) for top, value in zip(tops, below, strict=True)]


def assert_same(found, expected):
    for (a, b), (c, d) in zip(found, expected, strict=True):
        assert b != 0
        assert a * d == b * c


def random_polynomial(rng, context, degree, bits):
    terms = {
        tuple(rng.randint(0, degree) for _ in context.names()): rng.choice([-1, 1])
        * rng.randint(1, 2**bits)
        for _ in range(rng.randint(1, 5))
    }
    return context.from_dict(terms)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(st.integers(0, 2**32), st.integers(0, 4), st.sampled_from([2, 40, 200]))
def test_random_functions_with_large_coefficients(seed, variables, bits):
    rng = random.Random(seed)
    context = fmpz_mpoly_ctx.get(("a", "b", "c", "d")[:variables])
    shared = [random_polynomial(rng, context, 1, rng.choice([2, bits])) for _ in range(3)]
    functions = [
        (random_polynomial(rng, context, 4, bits), rng.choice(shared) * rng.choice([1, *shared]))
        for _ in range(rng.randint(1, 4))
    ]
    assert_same(reconstruct(Box(functions), context, Sampling(seed=seed)), functions)


def test_runs_repeat_and_seeds_differ():
    boxes = [Box(EXAMPLE) for _ in range(3)]
    for box, seed in zip(boxes, [1, 1, 2], strict=True):
        assert_same(reconstruct(box, XYZ, Sampling(seed=seed)), EXAMPLE)
    assert set(boxes[0].calls) == set(boxes[1].calls)
    assert not set(boxes[0].calls) & set(boxes[2].calls)


def test_unlucky_points_are_passed_over():
    box = Box(EXAMPLE, refuse=lambda point, prime: sum(point) % 7 == 0)
    assert_same(reconstruct(box, XYZ), EXAMPLE)


@pytest.mark.parametrize("position", [0, 1])
def test_unlucky_primes(position):
    prime = list(islice(random_primes("reconstruction", 0), 2))[position]
    for function in [
        (prime * x**3 + y, x + z),  # a term vanishes
        (x + y + prime, (x + y) * z),  # a factor cancels
        (x + 10**25, prime * y),  # every point is a pole
        (x, prime * y**2 + z),
    ]:
        assert_same(reconstruct(Box([function]), XYZ), [function])


def test_an_answer_that_the_verifier_rejects_is_never_returned():
    with pytest.raises(UnsettledError, match="wrong at a fresh point"):
        reconstruct(Box([(x, y)]), XYZ, verifier=Box([(x + 1, y)]))


def test_boxes_that_are_not_rational_functions(monkeypatch):
    monkeypatch.setattr(univariate, "MAX_NODES", 60)
    with pytest.raises(UnsettledError, match="not rational"):
        reconstruct(Pointwise(lambda point, p: [pow(2, point[0], p)]), XYZ)
    with pytest.raises(UnsettledError, match="fails at every point"):
        reconstruct(Pointwise(lambda point, p: None), XYZ)


def test_executor_and_progress():
    reports = []
    with ThreadPoolExecutor(3) as pool:
        sampling = Sampling(executor=pool, progress=lambda *report: reports.append(report))
        assert_same(reconstruct(Box(EXAMPLE), XYZ, sampling), EXAMPLE)
    assert {"degrees", "denominators", "numerators", "verifying"} <= {s for s, _, _ in reports}
    assert [count for _, count, _ in reports] == sorted(count for _, count, _ in reports)
    totals = [(count, total) for stage, count, total in reports if stage == "numerators"]
    assert all(count <= total for count, total in totals) and totals[-1][0] == totals[-1][1]


def test_an_interrupted_run_resumes(tmp_path):
    def interrupt(stage, count, total):
        if stage == "numerators":
            raise KeyboardInterrupt

    whole, first, second = Box(EXAMPLE), Box(EXAMPLE), Box(EXAMPLE)
    reconstruct(whole, XYZ)
    with pytest.raises(KeyboardInterrupt):
        reconstruct(first, XYZ, Sampling(checkpoint=tmp_path, progress=interrupt), fingerprint="a")
    [stored] = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes()[:-5])  # as if killed in the middle of a write
    assert_same(reconstruct(second, XYZ, Sampling(checkpoint=tmp_path), fingerprint="a"), EXAMPLE)
    assert len(second.calls) < len(whole.calls) - 50


def test_checkpoints_of_different_problems_do_not_mix(tmp_path):
    sampling = Sampling(checkpoint=tmp_path)
    for name, functions in [("one", [(x, y)]), ("two", [(y, z)]), ("one", [(x, y)])]:
        box = Box(functions)
        assert_same(reconstruct(box, XYZ, sampling, fingerprint=name), functions)
    assert len(box.calls) == 1  # only the verification


def test_unusable_checkpoints(tmp_path):
    reconstruct(Box([(x, y)]), XYZ, Sampling(checkpoint=tmp_path), fingerprint="a")
    [stored] = tmp_path.iterdir()
    future = stored.read_bytes().replace(b'"version": 1', b'"version": 9')
    stored.write_bytes(future)
    with pytest.raises(InputError, match="not a version 1 checkpoint"):
        reconstruct(Box([(x, y)]), XYZ, Sampling(checkpoint=tmp_path), fingerprint="a")
    assert stored.read_bytes() == future
    with pytest.raises(InputError, match="cannot keep a checkpoint"):
        reconstruct(Box([(x, y)]), XYZ, Sampling(checkpoint=stored), fingerprint="a")
