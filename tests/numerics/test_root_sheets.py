"""Systems with square roots along paths, against closed forms and quadrature."""

import pickle
from itertools import pairwise, product

import mpmath
import pytest
from known import fault
from laurent import assert_series, within_radius
from mpmath import mpf

import dmodbridge
from dmodbridge import InputError, NoAnswerError, UnsupportedError, evaluate, pfaffian_system
from dmodbridge.algebra.root_lifting import lifted
from dmodbridge.formats.systems import system_from_text

LETTER = dmodbridge.load(fault("root_in_a_letter.m"), variables="s")
PRIMITIVE = pfaffian_system({"x": [[0, 0], ["1/(2*sqrt(x))", 0]]})
"""Solved by (1, sqrt(x))."""


def letter_solution(e):
    """F2 at s = −2 by quadrature, if F is (1, 0) at s = −1."""
    inner = mpmath.quad(lambda s: -e * (4 - s) ** e / (s * mpmath.sqrt(1 - 4 / s)), [-1, -2])
    return inner / mpf(6) ** e


def test_a_root_in_a_letter():
    given = {"set": "eps=1/10", "values": "1,0", "to": -2, "digits": 30}
    answer = evaluate(LETTER, start=-1, **given)
    assert answer.proven and within_radius(answer.values[1], letter_solution(mpf(1) / 10))
    assert mpmath.nstr(letter_solution(mpf(1) / 10), 20) == "-0.035118677086038935756"
    assert "starts at 2.236068 (the principal value), and ends at 1.7320508" in answer.notes[1]
    for other in ("s=-1,r1=-", "r1=-sqrt(5),s=-1", {"s": -1, "r1": -2.236}):
        flipped = evaluate(LETTER, start=other, **given)
        assert within_radius(flipped.values[1], -letter_solution(mpf(1) / 10))
        assert flipped.root_values[0]["start_sign"] == flipped.root_values[0]["end_sign"] == -1


@pytest.mark.parametrize(
    ("via", "to", "root", "sign"),
    [
        (["I"], -4, 2j, 1),
        (["-I"], -4, -2j, -1),
        (["I", -1, "-I"], 4, -2, -1),
        (["I", -1, "I"], 4, 2, 1),
        (["-I", -1, "-I"], 4, 2, 1),
        (["I", "-1-I/10^30"], -4, 2j, 1),
        (["I", -1, "-I", 1, "I", -1, "-I"], 9, 3, 1),
    ],
    ids=range(7),
)
def test_round_a_branch_point(via, to, root, sign):
    answer = evaluate(PRIMITIVE, start=1, via=via, to=to, values="1,1")
    (facts,) = pickle.loads(pickle.dumps(answer)).root_values
    assert within_radius(answer.values[1], root) and within_radius(facts["end"], root)
    assert answer.to_dict()["root_values"][0]["end_sign"] == facts["end_sign"] == sign


def test_roots_that_mix_within_an_entry():
    """No diagonal symmetry changes the signs here, so the rational system is larger."""
    system = pfaffian_system({"x": [["sqrt(x) + sqrt(2)*I + 1/sqrt(x + 1)"]]})
    value = dmodbridge.transition_matrix(system, start=1, via="I", to=-3)[0, 0]

    def primitive(x):
        return 2 * mpmath.sqrt(x) ** 3 / 3 + mpmath.sqrt(-2) * x + 2 * mpmath.sqrt(x + 1)

    assert within_radius(value, mpmath.exp(primitive(-3) - primitive(1)))


@pytest.mark.parametrize(("start", "to"), [(-1, -2), (1, 2), (5, 6)])
def test_signs_between_roots_are_those_of_the_start(start, to):
    entries = ["sqrt(1 - 4/s)", "sqrt(s*(s - 4))/s", "sqrt(s)*sqrt(s - 4)", "sqrt(s^2)"]
    rows = [[0] * 5, *([entry, 0, 0, 0, 0] for entry in entries)]
    answer = evaluate(pfaffian_system({"s": rows}), start=start, to=to, values="1,0,0,0,0")
    sqrt = mpmath.sqrt
    functions = [
        lambda s: sqrt(1 - 4 / s),
        lambda s: sqrt(s * (s - 4)) / s,
        lambda s: sqrt(s) * sqrt(s - 4),
        abs,
    ]
    for ours, function in zip(answer.values[1:], functions, strict=True):
        assert within_radius(ours, mpmath.quad(function, [start, to]))
    assert {facts["end_sign"] for facts in answer.root_values} == {1}


def test_a_start_at_which_the_signs_do_not_fit():
    system = pfaffian_system({"x": [["sqrt(y)/sqrt(x)"]], "y": [["sqrt(x*y)/y"]]})
    (value,) = evaluate(system, start="x=1,y=1", to="x=4,y=9", values=[1]).values
    assert within_radius(value, mpmath.exp(10))
    with pytest.raises(NoAnswerError, match="do not fit together"):
        evaluate(system, start="x=-1,y=-1", to="x=-4,y=-9", values=[1])
    (value,) = evaluate(system, start="x=-1,y=-1,r3=-", to="x=-4,y=-9", values=[1]).values
    assert within_radius(value, mpmath.exp(-10))


@pytest.mark.parametrize(("start", "to"), [("1/2", "1/3"), (2, 3)])
def test_after_a_change_both_preimages_give_one_value(start, to):
    """x and 1/x belong to the same s, and have opposite signs in the rational root."""
    given = {"set": "eps=1/10", "values": "1,0"}
    direct = evaluate(LETTER, start="-1/2", to="-4/3", **given)
    moved = evaluate(LETTER, change="s=-(1-x)^2/x", start=start, to=to, **given)
    assert moved.values[1].overlaps(direct.values[1])


def test_a_series_in_eps_across_a_threshold():
    text = "L = Log[(1 + Sqrt[x])/(1 - Sqrt[x])]; eps {{0, L}, {L, 0}}"
    system = system_from_text(text, ["x"])
    answer = evaluate(system, start="1/4", via="1+I", to=4, values="gamma(eps),0", order=2)
    log = mpmath.mpc(0, mpmath.pi)
    assert_series(answer.expansions[0], lambda e: mpmath.gamma(e) * mpmath.cosh(e * log))
    assert_series(answer.expansions[1], lambda e: mpmath.gamma(e) * mpmath.sinh(e * log))


def test_operators_in_a_basis_with_a_root():
    ideal = dmodbridge.ideal("(1 - x^2)*dx^2 - x*dx", "x")
    answer = evaluate(ideal, basis="1, sqrt(1 - x^2)*dx", start=0, to="1/2", values="0,1")
    assert within_radius(answer.values[0], mpmath.pi / 6) and within_radius(answer.values[1], 1)


RADICANDS = ["s*(s - 4)", "t*(t - 4)", "s*t*(s*t - 4*s - 4*t)", "s*(s*(t - 1)^2 - 4*t^2)"]
PARTNERS = ["s", "t", "s*t", "s*(t - 1)"]
BLOCKS = [(0, 1, 2, 3), (1, 2, 3), (0, 2), ()]
CELLS = [(block, bits) for block in BLOCKS for bits in product((0, 1), repeat=len(block))]


def test_rank_29_with_the_four_roots_of_light_by_light():
    """Each block is a tensor product of the systems eps·((0, 1), (1, 0))·dlog(odd letter)."""
    pairs = zip(PARTNERS, RADICANDS, strict=True)
    logs = [f"Log[({p} - Sqrt[{r}])/({p} + Sqrt[{r}])]" for p, r in pairs]

    def entry(row, column):
        flips = [k for k, a, b in zip(row[0], row[1], column[1], strict=False) if a != b]
        return logs[flips[0]] if row[0] == column[0] and len(flips) == 1 else "0"

    rows = ("{" + ", ".join(entry(row, column) for column in CELLS) + "}" for row in CELLS)
    system = system_from_text("eps {" + ", ".join(rows) + "}", ["s", "t"])
    assert len(system.roots) == 4 and lifted(system).system.rank == system.rank == 29
    corners = [(-1, -2), (2 + 3j, -2 + 1j), (7, -3)]
    answer = evaluate(
        system,
        set="eps=1/7",
        start="s=-1,t=-2",
        via="s=2+3*I,t=-2+I",
        to="s=7,t=-3",
        values=[int(not any(bits)) for _, bits in CELLS],
    )
    angles = [_continued_logarithm(k, corners) / 7 for k in range(4)]
    for ours, (block, bits) in zip(answer.values, CELLS, strict=True):
        factors = (
            (mpmath.cosh, mpmath.sinh)[b](angles[k]) for k, b in zip(block, bits, strict=True)
        )
        assert within_radius(ours, mpmath.fprod(factors))


def _continued_logarithm(k, corners):
    """The change in the logarithm of an odd letter, by small steps to the nearest root."""
    root, letters = None, []
    for first, last in pairwise(corners):
        for step in range(201):
            s, t = (a + (b - a) * mpf(step) / 200 for a, b in zip(first, last, strict=True))
            radicands = s * (s - 4), t * (t - 4), s * t * (s * t - 4 * s - 4 * t)
            new = mpmath.sqrt((*radicands, s * (s * (t - 1) ** 2 - 4 * t**2))[k])
            root = new if root is None or abs(new - root) < abs(new + root) else -new
            partner = (s, t, s * t, s * (t - 1))[k]
            letters.append((partner - root) / (partner + root))
    return sum(mpmath.log(b / a) for a, b in pairwise(letters))


def test_a_picture(tmp_path):
    evaluate(PRIMITIVE, start=1, via="I", to=-1, values="1,1").plot(tmp_path / "roots.png")
    assert (tmp_path / "roots.png").stat().st_size


@pytest.mark.parametrize(
    ("given", "error", "complaint"),
    [
        ({"start": 1, "to": -1}, NoAnswerError, "x=0.*--via"),
        ({"start": 0, "to": 1}, NoAnswerError, "no sign"),
        ({"start": 1, "to": 0}, NoAnswerError, "cannot end"),
        ({"start": 1, "to": "infinity"}, NoAnswerError, "cannot end"),
        ({"start": "x=4,r1=3", "to": 1}, InputError, r"--from: r1: the root is ±\(2\)"),
        ({"start": "x=4,r2=2", "to": 1}, InputError, "--from: no value can be given to 'r2'"),
        ({"weight": "1", "to": 1}, UnsupportedError, "cannot take square roots"),
    ],
    ids=range(7),
)
def test_refusals(given, error, complaint):
    with pytest.raises(error, match=complaint):
        evaluate(PRIMITIVE, **given)


def test_a_radicand_must_not_hold_the_parameter_of_the_expansion():
    with pytest.raises(UnsupportedError, match="depends on eps"):
        evaluate(pfaffian_system({"x": [["sqrt(x + eps)"]]}, "eps"), start=1, to=2, order=1)
