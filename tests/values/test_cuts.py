"""Phase-space integrals against closed forms, AMFlow, and Cutkosky's rule."""

import pickle
from itertools import combinations

import mpmath
import pytest
from flint import acb, arb
from known import example
from laurent import assert_series, ball, within_radius
from mpmath import beta, expjpi, gamma, hyp2f1, mpc, mpf, pi, quad, sqrt

import dmodbridge
from dmodbridge import NoAnswerError, UnsupportedError, evaluate, feynman_graph, feynman_integral
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import ONE
from dmodbridge.numerics.lines import EPS, LINE
from dmodbridge.numerics.sampled.batches import Batch
from dmodbridge.values import heavy_lines
from dmodbridge.values.families import family_chain

TWO, THREE = ["a^2", "(p-a)^2"], ["a^2", "b^2", "(p-a-b)^2"]
SCATTERING = {
    "externals": "p1, p2, p3",
    "variables": "s, t",
    "kinematics": {
        **{"p1^2": 0, "p2^2": 0, "p3^2": 0},
        **{"(p1+p2)^2": "s", "(p1-p3)^2": "t", "(p2-p3)^2": "-s-t"},
    },
}
BOX = ["a^2", "(p1+p2-a)^2", "(a-p1)^2", "(a-p3)^2"]


def family(cut, uncut=(), loops="a", **more):
    given = {"externals": "p", "kinematics": {"p^2": "s"}, "variables": "s"} | more
    return feynman_integral([*cut, *uncut], loops=loops, cuts=range(1, len(cut) + 1), **given)


def volume(n, eps, s=1):
    a = 1 - eps
    size = 2 * pi * (4 * pi) ** ((1 - n) * (2 - eps)) * mpf(s) ** ((n - 1) * a - 1)
    return size * gamma(a) ** n / (gamma((n - 1) * a) * gamma(n * a))


def two_bodies(eps, s, first, second):
    speed = sqrt((s - first - second) ** 2 - 4 * first * second) / s
    return volume(2, eps, s) * speed ** (1 - 2 * eps)


def bubble(eps, s):
    """The massless one, with Feynman's i0."""
    return gamma(eps) * beta(1 - eps, 1 - eps) * expjpi(eps) * mpf(s) ** -eps


@pytest.mark.parametrize("n", [2, 3, 4, 5])
def test_massless_volumes(n):
    loops = "abce"[: n - 1]
    lines = [*(f"{k}^2" for k in loops), f"(p-{'-'.join(loops)})^2"]
    found = evaluate(family(lines, loops=list(loops)), to=3, order=1)
    assert_series(found.expansions[0], lambda eps: volume(n, eps, 3))
    assert any("d^dl/(2*pi)^d" in note and "2*pi*delta_+" in note for note in found.notes)


def test_dots_on_a_massive_cut_with_a_loop_are_those_of_amflow():
    # AMFlow gives these ratios, in a test of alphal00p/RustFlow.
    lines = family(["r^2-1", "(p-r)^2-4"], ["k^2", "(k-r)^2"], "r, k")
    found = evaluate(lines, to=25, integrals="1,1,1,1;2,1,1,1;1,2,1,1;0,1,1,1").expansions
    ratios = (lambda e: 1, lambda e: -7 * (1 - 2 * e) / 96 - e, lambda e: -11 * (1 - 2 * e) / 192)
    for series, ratio in zip(found, ratios, strict=False):
        assert_series(series, lambda e, r=ratio: two_bodies(e, mpf(25), 1, 4) * bubble(e, 1) * r(e))
    assert found[3] == {0: 0}


def test_the_sign_the_direction_and_the_weight_of_a_cut_line():
    written = family(["3 - 12*a^2", "(2*a+p)^2-4"])
    plain, dotted = evaluate(written, to=25, integrals="1,1;2,1").expansions

    def unscaled(eps):
        return two_bodies(eps, mpf(25), 1, 4) / 2 ** (4 - 2 * eps)

    assert_series(plain, lambda eps: unscaled(eps) / 3)
    assert_series(dotted, lambda eps: unscaled(eps) * 7 * (1 - 2 * eps) / 96 / 9)


def test_an_angular_integral():
    # With x = sin²(θ/2), the average of 1/(x₁·x₂) is a ₂F₁ in cos²(χ/2).
    def box(eps):
        return volume(2, eps, 3) * (4 * eps - 2) / eps * hyp2f1(1, 1, 1 - eps, mpf(2) / 3) / 9

    found = evaluate(family(BOX[:2], BOX[2:], **SCATTERING), to="s=3,t=-1", order=2)
    assert_series(found.expansions[0], box)


@pytest.mark.parametrize(
    ("line", "i0", "mass"),
    [
        ("(a+b)^2 - u", "+", mpc(1, -1e-80) / 3),
        ("(a+b)^2 - u", "-", mpc(1, 1e-80) / 3),
        ("2*a*b - u", "+", mpc(1, -1e-80) / 3),
        ("s - 2*(p-a-b)*p - u", "-", mpc(1, 1e-80) / 3),
        ("(a+b)^2 - u", "+", mpc(1, 1) / 3),
    ],
)
def test_a_resonance_inside_the_phase_space(line, i0, mass):
    lines = family(THREE, [line], "a, b", variables="s, u", i0=i0)
    to = "s=1,u=(1+I)/3,eps=1/101" if mass.imag > 0.1 else "s=1,u=1/3,eps=1/101"
    with mpmath.workdps(60):
        eps, u = mpf(1) / 101, mpc(1, 3 * mass.imag if mass.imag < 0.1 else 1) / 3
        true = -volume(3, eps) * hyp2f1(1, 1 - eps, 3 - 3 * eps, 1 / u) / u
        assert within_radius(evaluate(lines, to=to).values[0], true)


def test_a_peak_with_a_width_and_a_complex_numerator():
    uncut = ["(a+b)^2 - u", "(a+b)^2 - v"]
    lines = family(["a^2", "b^2", "(p-a-b)^2-1"], uncut, "a, b", variables="s, u, v")
    found = evaluate(lines, to="s=9,u=2-I/4,v=2+I/4,eps=0", integrals="1,1,1,1,1;1,1,1,-1,0")
    with mpmath.workdps(45):
        u = mpc(2, -0.25)
        weights = (lambda q: abs(q - u) ** -2, lambda q: q - u)
        for ours, weight in zip(found.values, weights, strict=True):
            true = quad(lambda q, w=weight: two_bodies(0, mpf(9), 1, q) * w(q), [0, 1, 2, 3, 4])
            assert within_radius(ours, true / (16 * pi**2))


def test_loops_on_both_sides():
    uncut, loops = ["k^2", "(k+p)^2", "l^2", "(l+p)^2"], "a, k, l"
    both = evaluate(family(TWO, uncut, loops, i0=list("++++--")), to=2)
    mirror = lambda eps: bubble(eps, 2) * expjpi(-2 * eps)  # noqa: E731
    assert_series(both.expansions[0], lambda e: -volume(2, e, 2) * bubble(e, 2) * mirror(e))
    assert any("minus the complex conjugate" in note for note in both.notes)
    one = evaluate(family(TWO, uncut, loops), to=2)
    assert_series(one.expansions[0], lambda e: volume(2, e, 2) * bubble(e, 2) ** 2)
    assert any("state `i0`" in note for note in one.notes)


def test_amflows_script_with_opposite_prescriptions(tmp_path):
    (script := tmp_path / "run.wl").write_text("""
        AMFlowInfo["Loop"] = {l1, l2, q};
        AMFlowInfo["Leg"] = {p1, p2};
        AMFlowInfo["Replacement"] = {p1^2 -> 0, p2^2 -> 0, (p1 + p2)^2 -> s};
        AMFlowInfo["Propagator"] = {(l1 + p1)^2, (l1 + p1 + p2)^2, (l1 + q)^2, l2^2,
            (l2 - p2 - p1)^2, (l2 - q)^2, q^2 - 1, (p1 + p2 - q)^2 - 2/5};
        AMFlowInfo["Prescription"] = {1, -1, 0};
        AMFlowInfo["Cut"] = {0, 0, 0, 0, 0, 0, 1, 1};
    """)
    # AMFlow's example feynman_prescription, as rerun in OscarBarreraGithub/autonomousIBP.
    theirs = {
        -1: acb("0.01608926923255268430575", "0.04230113170450132947442"),
        0: acb("0.08783052978353393294716", "0.10398613752698741501368"),
    }
    found = evaluate(script, to=10)
    assert found.expansions[0].keys() == theirs.keys()
    assert all(abs(found.expansions[0][n] + value) < 1e-15 for n, value in theirs.items())
    assert any("ours times -1" in note for note in found.notes)


def is_connected(vertices, edges):
    seen = {min(vertices)}
    for _ in vertices:
        seen |= {v for a, b, _ in edges if {a, b} <= vertices and {a, b} & seen for v in (a, b)}
    return seen == vertices


@pytest.mark.parametrize(
    ("edges", "indices"),
    [
        ([(0, 1, 5), (0, 2, 5), (1, 2, 0), (1, 3, 1), (2, 3, 0)], (1, 2, 1, 1, 1)),
        ([(0, 1, 1), (0, 1, 0), (0, 2, 1), (1, 2, 0), (1, 2, 1)], (1, 1, 1, 2, 1)),
        ([(0, 1, 0), (0, 2, 0), (1, 2, 0), (1, 3, 0), (2, 3, 0), (1, 4, 0), (3, 4, 0)], (1,) * 7),
    ],
    ids=["kite", "three loops with masses", "three loops"],
)
def test_cutkoskys_rule(edges, indices):
    last = max(b for _, b, _ in edges)
    legs = {"legs": {"p": 0, "-p": last}, "kinematics": {"p^2": "s"}, "variables": "s"}

    def value(**more):
        graph = feynman_graph(edges, **legs, **more)
        return evaluate(graph, to="s=61/2,eps=-3/101", integrals=[indices]).values[0]

    total = acb(0)
    for inner in (c for k in range(last) for c in combinations(range(1, last), k)):
        right = {*inner, last}
        if is_connected(right, edges) and is_connected({*range(last)} - right, edges):
            cuts = [j for j, (a, b, _) in enumerate(edges, 1) if (a in right) != (b in right)]
            i0 = ["-" if {a, b} <= right else "+" for a, b, _ in edges]
            sign = (-1) ** (len(cuts) + i0.count("-") - len(right) + 1)
            measure = (4 * arb.pi()) ** ((len(cuts) - 1) * (2 + arb(3) / 101))
            total += sign * measure * value(cuts=cuts, i0=i0)
    assert abs(total / (2 * value().imag) - 1) < 1e-11


def test_the_values_obey_the_reduction():
    cut, uncut = ["1 - a^2", "b^2 - 1", "-(p-a-b)^2"], ["(a+b)^2 - 2", "1 - (p-a)^2"]
    lines, wanted = family(cut, uncut, "a, b"), [(2, 1, 2, 1, 1), (1, 3, 1, -2, 1)]
    reduced = dmodbridge.reduce(lines, wanted, set={"s": 7, "eps": "1/101"})
    found = evaluate(lines, to="s=7,eps=1/101", integrals=[*wanted, *reduced.masters]).values
    for value, row in zip(found, reduced.coefficients, strict=False):
        total = sum(weight.as_fmpq() * x for weight, x in zip(row, found[2:], strict=True))
        assert abs(total / value - 1) < 1e-11


def test_a_constraint_gives_a_distribution():
    lines = family([*THREE, "2*a*p - z*s"], loops="a, b", variables="s, z")
    inside, outside = evaluate(lines, to="s=1,z=1/4;s=1,z=2", integrals="1,1,1,1;1,1,1,2").points

    def spectrum(eps):
        z = mpf(1) / 4
        density = z ** (1 - 2 * eps) * (1 - z) ** -eps / beta(2 - 2 * eps, 1 - eps)
        return 2 * pi * volume(3, eps) * density

    assert_series(inside.expansions[0], spectrum)
    assert_series(inside.expansions[1], lambda e: spectrum(e) * (4 * (1 - 2 * e) + 4 * e / 3))
    assert all(c.contains(0) for series in outside.expansions for c in series.values())


def test_thresholds():
    lines = family(["a^2-u", "(p-a)^2-v"], variables="s, u, v")
    for to, words in [
        ("s=17,u=2,v=8", "cannot all be on shell"),
        ("s=1,u=2,v=8", "cannot all be on shell"),
        ("s=-1,u=0,v=0", "cannot all be on shell"),
        ("s=18,u=2,v=8", "need not be the limit"),
    ]:
        found = evaluate(lines, to=to)
        assert found.expansions == ({0: 0},)
        assert any(words in note for note in found.notes)
    with mpmath.workdps(90):
        true = two_bodies(0, 18 + mpf(10) ** -30, 2, 8)
        found = evaluate(lines, to="s=18+1/10^30,u=2,v=8").expansions[0][0]
        assert abs(found / ball(true) - 1) < 1e-14


def test_many_points_on_both_sides_of_the_threshold():
    points = evaluate(family(["a^2-1", "(p-a)^2-1"]), to=[9, 2, 5, 3, 100, -1, 6]).points
    for s, point in zip((9, 2, 5, 3, 100, -1, 6), points, strict=True):
        with mpmath.workdps(50):
            assert within_radius(point.expansions[0][0], two_bodies(0, mpf(s), 1, 1) * (s > 4))


@pytest.mark.parametrize(
    ("lines", "to", "error", "words"),
    [
        (family(["a^2-1"], ["(p-a)^2"]), 3, UnsupportedError, "one cut line is no phase space"),
        (family(["a^2-1", "a*p-1"]), 3, UnsupportedError, r"a\*p - 1 is not of the form"),
        (family(["a^2-1", "b^2-1"], THREE[2:], "a, b"), 9, UnsupportedError, "not bounded"),
        (family(BOX, **SCATTERING), "s=3,t=-1", UnsupportedError, "as a maximal cut does"),
        (family(BOX[:2], BOX[2:], **SCATTERING), "s=3,t=1", NoAnswerError, "no real momenta"),
        (family(TWO), "s=1+I", NoAnswerError, "needs real invariants"),
        (family(["a^2+1", TWO[1]]), 3, NoAnswerError, "negative squared mass"),
        (family(TWO, ["a^2"]), 3, NoAnswerError, "pinch"),
        (family(TWO, ["k^2-1", "k*p-1"], "a, k"), 3, UnsupportedError, "must be a square"),
        (family(TWO, ["k^2", "(k+p)^2"], "a, k", i0=list("+++-")), 3, UnsupportedError, "opposite"),
        (
            family(TWO, ["k^2-u", "(k+p)^2-u"], "a, k", variables="s, u"),
            "s=3,u=1+I",
            NoAnswerError,
            "against its i0",
        ),
    ],
)
def test_refusals(lines, to, error, words):
    with pytest.raises(error, match=words):
        evaluate(lines, to=to)


@pytest.mark.parametrize(
    ("lines", "to"),
    [
        (example("feynman_phase_space"), "s=100,msq=1"),
        (family(THREE, ["k^2", "(k+a)^2", "(k+p)^2", "(p-b)^2"], "a, b, k"), 1),
    ],
    ids=["trees", "a loop"],
)
def test_the_second_route_has_other_equations(lines, to, monkeypatch):
    met, original = [], heavy_lines.Reducer
    monkeypatch.setattr(heavy_lines, "Reducer", lambda *a: met.append(a[0]) or original(*a))
    report = dmodbridge.check(lines, tasks="evaluate", to=to)
    assert report.verdict == "agree"
    assert len({*met}) == len(met) > 2


def test_a_chain_can_be_sent_to_a_worker():
    lines = family(THREE, ["(a+b)^2 - 2"], "a, b")
    chain = family_chain(lines, [(1, 1, 1, 1)], [{"s": LINE.one}], 4 - 2 * EPS, Sampling())
    given = Batch((LINE(1).as_fmpq() / 101,), (100,)), [[ONE]], lambda: None
    assert pickle.loads(pickle.dumps(chain))(*given) == chain(*given)


def test_the_constants_of_a_threshold_expansion():
    lines = family(["a^2-1", "(p-a)^2-1"])
    (sector,) = dmodbridge.restrict(lines, at="s=4", log=True, constants=True, eps_order=1).sectors
    assert str(sector.exponent) == "-eps + 1/2"
    assert_series(sector.constants.expansions[0], lambda e: volume(2, e, 4) * 2 ** (2 * e - 1))


def test_families_with_their_own_cuts(tmp_path):
    (path := tmp_path / "two.toml").write_text("""
        variables = ["s"]
        parameters = ["eps"]
        [feynman]
        loops = ["a", "b"]
        externals = ["p"]
        dimension = "4 - 2*eps"
        kinematics = {"p^2" = "s"}
        families.real = {propagators = ["a^2", "-b^2", "(a+b+p)^2"], cuts = [1, 2, 3]}
        families.virtual = {propagators = ["a^2", "(a+p)^2", "b^2", "(b+p)^2"], cuts = [1, 2]}
    """)
    found = evaluate(path, to=2, integrals="real[1,1,1] + eps*virtual[1,1,1,1]").expansions[0]
    assert_series(found, lambda e: volume(3, e, 2) + e * volume(2, e, 2) * bubble(e, 2))
