"""The compiled arithmetic and the Taylor steps, in each form, against ball arithmetic."""

from math import prod
from random import Random

import pytest
from flint import acb, arb, fmpq

import dmodbridge
from dmodbridge.algebra import FunctionField, Matrix, PfaffianSystem
from dmodbridge.algebra.precision import working_precision
from dmodbridge.numerics.floats import ONE, from_complex, to_ball
from dmodbridge.numerics.lines import EPS, IMAGINARY, LINE, X
from dmodbridge.numerics.sampled._series import BEST_FORM
from dmodbridge.numerics.sampled.batches import LANES, Batch
from dmodbridge.numerics.sampled.hops import SystemRows
from dmodbridge.numerics.sampled.rational_rows import RationalRows
from dmodbridge.numerics.sampled.walks import walk
from dmodbridge.numerics.sampled.zero_masks import ZeroMasks

FORMS = range(BEST_FORM + 1)


def batch_of(lanes, bits):
    return Batch(tuple(fmpq((-1) ** k * (k + 1), 64) for k in range(lanes)), (bits,) * lanes)


def right_bits(found, expected):
    error = abs(to_ball(found) - expected).abs_upper() / abs(expected).abs_lower()
    return -float(error.log() / arb(2).log())


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("lanes", "bits"), [(1, 60), (3, 200), (LANES, 450), (5, 2500)])
@pytest.mark.parametrize("is_extreme", [False, True])
def test_long_sums_of_products(form, lanes, bits, is_extreme):
    """Limbs that are all as large as can be, with one sign, would show a total that overflows."""
    random, count = Random(bits), 300
    full = sum((2**45 - 1) << 46 * k for k in range(bits // 46 + 2))

    def whole():
        return full if is_extreme else random.randrange(-(2**bits), 2**bits) >> random.randrange(99)

    weights = [(whole(), whole() * (k % 2)) for k in range(count)]
    row = {k: LINE(re) + IMAGINARY * LINE(im) for k, (re, im) in enumerate(weights)}
    vectors = [[(whole(), whole() * (k % 3 > 0), 0) for k in range(count)] for _ in range(lanes)]
    rows = RationalRows([row]).at(batch_of(lanes, bits), form)
    sums = rows.samples(rows.times([ONE], rows.vector(vectors)))
    with working_precision(3 * bits + 300):
        for (found,), vector in zip(sums, vectors, strict=True):
            expected = sum(acb(*w) * to_ball(x) for w, x in zip(weights, vector, strict=True))
            assert right_bits(found, expected) > bits - 12


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("bits", [100, 900])
def test_steps_give_a_power_in_each_lane(form, bits):
    batch = batch_of(LANES, bits)
    rows = RationalRows([{0: EPS / (X + 1)}, {0: 1 / (X + 1)}]).at(batch, form)
    start = rows.vector([[ONE, (0, 0, 0)]])
    end = walk(rows, (0, 0, 0), [0.25 + 0.25j, 0.75 + 0.125j, 1], start, lambda: None)
    with working_precision(2 * bits):
        for eps, (power, primitive) in zip(batch.eps, rows.samples(end), strict=True):
            assert right_bits(power, acb(2) ** eps) > bits - 26
            assert right_bits(primitive, (acb(2) ** eps - 1) / eps) > bits - 26


@pytest.mark.parametrize("seed", range(10))
def test_a_rough_lane_shows_more_than_the_error_of_a_fine_one(seed):
    random = Random(seed)
    power, bits, gap = random.randrange(-40, 40), random.randrange(150, 400), 24
    batch = Batch((fmpq(1, 64),) * 2, (bits - gap, bits))
    rows = RationalRows([{0: (power + EPS) / (X + 1)}]).at(batch)
    end = walk(rows, (0, 0, 0), [0.5, 1], rows.vector([[ONE]]), lambda: None)
    with working_precision(2 * bits):
        expected = acb(2) ** (power + batch.eps[0])
        rough, fine = (right_bits(value, expected) for (value,) in rows.samples(end))
    assert rough + gap - 12 < fine


def test_a_hop_in_two_variables():
    matrices = {"x": [["eps/(x + y)"]], "y": [["eps/(x + y) + 1/y"]]}
    system = dmodbridge.pfaffian_system(matrices, "eps")
    batch = batch_of(3, 150)
    hops = SystemRows(system, Matrix(system.field, [[system.field("x")]])).at(batch)
    start, end = ([from_complex(z) for z in point] for point in ([0.5, 0.5], [1.25, 0.75 - 0.25j]))
    carried = hops.carry(hops.vector([[ONE]]), start, end, [0.4, 1])
    with working_precision(300):
        for eps, (found,) in zip(batch.eps, hops.read(carried, end), strict=True):
            expected = acb(2, -0.25) ** eps * acb(1.5, -0.5) * 1.25
            assert right_bits(found, expected) > 120


def test_a_series_ends_where_rounding_keeps_its_terms_level():
    """Far from them, forty poles act as one of that order, and amplify rounding by 2^40."""
    poles = [X - fmpq(k, 4096) for k in range(40)]
    slope = sum((EPS / pole for pole in poles), LINE.zero)
    batch = Batch((fmpq(1, 64),) * 2, (276, 300))
    rows = RationalRows([{0: slope}]).at(batch)
    end = walk(rows, ONE, [0.5], rows.vector([[ONE]]), lambda: None)
    with working_precision(600):
        expected = prod((arb(2048 - k) / (4096 - k)) ** batch.eps[0] for k in range(40))
        rough, fine = (right_bits(value, acb(expected)) for (value,) in rows.samples(end))
    assert max(200, rough + 12) < fine


def test_partial_sums_leave_the_solution_as_it_is():
    """The last unknown is the integral of the others over many denominators, so logarithms."""
    count, batch = 24, batch_of(2, 200)
    poles = [[k + 2, 30 + k % 3, 40 + k % 2] for k in range(count)]
    last = {k: sum((1 / (X + a) for a in own), LINE.zero) for k, own in enumerate(poles)}
    laid_out = RationalRows([*[{}] * count, last], masks=ZeroMasks())
    assert laid_out._layout.sums[-1] > count + 2
    rows = laid_out.at(batch)
    start = rows.vector([[*((k + 1, 0, 0) for k in range(count)), (0, 0, 0)]])
    end = walk(rows, (0, 0, 0), [1], start, lambda: None)
    with working_precision(400):
        terms = ((k + 1) * (1 + 1 / acb(a)).log() for k, own in enumerate(poles) for a in own)
        assert right_bits(rows.samples(end)[1][-1], sum(terms)) > 170


@pytest.mark.parametrize("seed", range(5))
def test_a_hop_follows_a_power_of_any_polynomial(seed):
    """The logarithmic derivatives of a polynomial in four variables give its power back."""
    random, field = Random(seed), FunctionField(tuple("wxyz"), ("eps",))
    monomials = ([random.randrange(4) for _ in range(4)] for _ in range(30))
    base = sum((random.randrange(1, 9) * field.monomial(m) for m in monomials), field(400))
    slopes = {name: Matrix(field, [[field("eps") * base.diff(name) / base]]) for name in "wxyz"}
    batch = batch_of(2, 150)
    hops = SystemRows(PfaffianSystem(field, slopes, 1), Matrix(field, [[base]])).at(batch)
    ends = [[fmpq(random.randrange(-32, 32), 64) for _ in range(4)] for _ in range(2)]
    start, end = ([from_complex(float(x)) for x in point] for point in ends)
    carried = hops.carry(hops.vector([[ONE]]), start, end, [k / 8 for k in range(1, 9)])
    with working_precision(300):
        before, after = (
            acb(base.substitute(dict(zip("wxyz", p, strict=True))).as_fmpq()) for p in ends
        )
        for eps, (found,) in zip(batch.eps, hops.read(carried, end), strict=True):
            assert right_bits(found, after * (after / before) ** eps) > 120
