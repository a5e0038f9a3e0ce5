"""Indices that hold ε, and rational ones."""

import json
import pickle
from fractions import Fraction
from itertools import product

import mpmath
import pytest
import sympy
from flint import acb, ctx
from known import example
from laurent import assert_series, within_radius
from mpmath import euler, exp, expjpi, gamma, hyp2f1, mpc, mpf, rgamma, zeta

import dmodbridge
from dmodbridge import evaluate
from dmodbridge.errors import InputError, NoAnswerError

ABOVE = mpc(0, "1e-70")
BUBBLE = ["-k^2", "-(k + p)^2"]
MASSIVE = ["k^2 - 1", "(k + p)^2"]
SUNRISE = ["-k^2", "-l^2", "-(k + l + p)^2"]
KITE = ["-k^2", "-(k + p)^2", "-l^2", "-(l + p)^2", "-(k - l)^2"]


def family(lines, **more):
    loops = "k, l" if "l" in "".join(lines) else "k"
    given = {"kinematics": {"p^2": "s"}, "variables": "s", "externals": "p"}
    return dmodbridge.feynman_integral(lines, loops=loops, **(given | more))


def numbers(indices, eps):
    """The indices at one ε."""
    return [sympy.lambdify("eps", sympy.sympify(n), "mpmath")(eps) for n in indices.split(",")]


def massless(a, b, half):
    above = gamma(half - a) * gamma(half - b) * gamma(a + b - half)
    return above * rgamma(a) * rgamma(b) * rgamma(2 * half - a - b)


def massive(a, b, half, s):
    """The bubble with the lines k² − 1 and (k + p)²."""
    factor = expjpi(-a - b) * gamma(half - b) * gamma(a + b - half) * rgamma(half) * rgamma(a)
    return factor * hyp2f1(b, a + b - half, half, s + ABOVE)


@pytest.mark.parametrize(
    "indices",
    [
        *("1+eps,1", "eps,1", "1/3,7/5", "1/2,1/2", "-1/2,-3/2", "-2+eps,3+2*eps", "1+100*eps,1"),
        # The first has a pole at ε = −1/5000. The others are resonant, and the last is zero.
        *("1+1/5000,1", "1-eps,2", "2+eps,1-eps", "1-eps/2,2-eps/2", "1-3*eps,3+eps"),
    ],
)
def test_the_massless_bubble(indices):
    def true(eps):
        a, b = numbers(indices, eps)
        return massless(a, b, 2 - eps) * (-3 - ABOVE) ** (2 - eps - a - b)

    (found,) = evaluate(family(BUBBLE), to=3, integrals=indices, order=2).expansions
    # A smaller circle than the usual one stays clear of the near poles.
    with ctx.workprec(400):
        scaled = {n: c / acb(1024) ** n for n, c in found.items()}
    assert_series(scaled, lambda eps: true(eps / 1024))
    assert all(c.rad() < 1e-15 * (1 + abs(complex(c))) for c in found.values())


@pytest.mark.parametrize("indices", ["1+eps,1", "1/2,1+eps", "3/2,-2", "2,-1/3", "1/3,2-eps/2"])
def test_the_massive_bubble_has_the_phase_of_its_lines_at_any_point(indices):
    answer = evaluate(family(MASSIVE), to=[-2, 1, 5], integrals=indices, order=1)
    assert any("exp(-I*pi*nu)" in note for note in answer.notes)
    for s, point in zip([-2, 1, 5], answer.points, strict=True):

        def true(eps, s=s):
            a, b = numbers(indices, eps)
            if s != 1:
                return massive(a, b, 2 - eps, s)
            on_shell = gamma(4 - 2 * eps - a - 2 * b) * gamma(a + b - 2 + eps)
            return expjpi(-a - b) * on_shell * rgamma(a) * rgamma(4 - 2 * eps - a - b)

        assert_series(point.expansions[0], true)


@pytest.mark.parametrize(
    ("line", "i0", "phase"),
    [("k^2 - 2", "+", -1), ("2 - k^2", "-", 0), ("k^2 - 2", "-", 1), ("2 - k^2", "+", 0)],
)
def test_the_tadpole_with_either_sign_and_either_i0(line, i0, phase):
    def true(eps):
        power, sense = mpf(4) / 3 + eps, 1 if (line[0] == "k") == (i0 == "+") else -1
        tadpole = gamma(power - 2 + eps) * rgamma(power) * 2 ** (2 - eps - power)
        return sense * expjpi(phase * power) * tadpole

    answer = evaluate(family([line], i0=i0), integrals="4/3+eps", order=1)
    assert_series(answer.expansions[0], true)


@pytest.mark.parametrize("indices", ["1+eps,1+2*eps,1+3*eps", "1/2,1/2,2/3", "1+eps,1,1-eps/3"])
def test_the_massless_sunrise(indices):
    def true(eps):
        (a, b, c), half = numbers(indices, eps), 2 - eps
        return massless(a, b, half) * massless(a + b - half, c, half)

    assert_series(evaluate(family(SUNRISE), to=-1, integrals=indices, order=1).expansions[0], true)


@pytest.mark.parametrize("a", [1, -1])
def test_the_kite_has_kazakovs_series(a):
    def true(eps):
        series = 6 * zeta(3) + 9 * zeta(4) * eps + (42 + 45 * a + 15 * a**2) * zeta(5) * eps**2
        return exp(-2 * euler * eps - zeta(2) * eps**2) * series / (1 - 2 * eps)

    answer = evaluate(family(KITE), to=-1, integrals=f"1,1,1,1,1+({a})*eps", order=2, digits=10)
    assert_series(answer.expansions[0], true, 10)


def test_a_linear_line():
    # The bubble of heavy quark theory, from Grozin's lectures (hep-ph/0008300).
    heavy = family(["1000000 - 2000000*k*p", "-k^2"], i0="-")

    def true(eps):
        a, b, half = 1 + eps, mpf(2) / 3, 2 - eps
        value = gamma(a + 2 * b - 2 * half) * gamma(half - b) * rgamma(a) * rgamma(b)
        return value * mpf(10) ** (-6 * a)

    assert_series(evaluate(heavy, to=1, integrals="1+eps,2/3", order=1).expansions[0], true)


def test_the_triangle_obeys_the_conformal_operators():
    """The integral 2.1 and the operators 2.6 of arXiv:2303.11105, by central differences."""
    triangle = dmodbridge.feynman_integral(
        ["-k^2", "-(k + p1)^2", "-(k + p1 + p2)^2"],
        loops="k",
        externals="p1, p2",
        kinematics={"p1^2": "x1", "p2^2": "x2", "(p1 + p2)^2": "x3"},
        variables="x1, x2, x3",
    )
    centre, step, eps = (
        (Fraction(-1), Fraction(-3), Fraction(5)),
        Fraction(1, 10**10),
        Fraction(1, 101),
    )
    moves = [(0, 0), *product(range(3), (1, -1))]
    points = ";".join(
        ",".join(f"x{j + 1}={x + step * sign * (j == k)}" for j, x in enumerate(centre))
        for k, sign in moves
    )
    answer = evaluate(triangle, to=points, integrals="1+eps,2/3,5/4", set={"eps": eps}, digits=45)
    with mpmath.workdps(60):
        balls = (point.values[0].mid() for point in answer.points)
        f, *near = (mpc(*(z.str(50, radius=False) for z in (b.real, b.imag))) for b in balls)
        h, eps, x = mpf(10) ** -10, mpf(1) / 101, list(map(int, centre))
        first = [(near[2 * k] - near[2 * k + 1]) / (2 * h) for k in range(3)]
        second = [(near[2 * k] + near[2 * k + 1] - 2 * f) / h**2 for k in range(3)]
        d, nu = 4 - 2 * eps, [1 + eps, mpf(2) / 3, mpf(5) / 4]
        # The weight of a leg has the two lines beside it, and p1 lies between the first two.
        c = [d - nu[k] - nu[(k + 1) % 3] for k in range(3)]
        parts = [4 * x[k] * second[k] + 2 * (2 + d - 2 * c[k]) * first[k] for k in range(3)]
        scaling = (2 * d - sum(c)) * f + 2 * sum(x[k] * first[k] for k in range(3))
        assert min(abs(f), *map(abs, parts)) > 1e-3
        assert max(abs(parts[0] - parts[2]), abs(parts[1] - parts[2]), abs(scaling)) < 1e-17


def test_sums_mix_them_with_whole_indices_and_scalar_products():
    # With p² = −1, 2·k·p is D1 − D2 + 1.
    text = "j(1+eps,1)/eps - 2*k*p*j(1/2,1) + sqrt(-4*s)*j(2,1)"

    def true(eps):
        half, a = 2 - eps, mpf(1) / 2
        product = massless(a - 1, 1, half) + massless(a, 1, half)
        return massless(1 + eps, 1, half) / eps - product + 2 * massless(2, 1, half)

    assert_series(evaluate(family(BUBBLE), to=-1, integrals=text).expansions[0], true)


def test_a_bubble_on_a_line_of_the_box_shifts_its_index():
    boxes = dmodbridge.family(example("feynman_crossed_boxes"))
    bubble = "exp(I*pi*eps)*gamma(1-eps)^2*gamma(eps)/gamma(2-2*eps)"
    two_loops = dmodbridge.feynman_graph(
        [(1, 2), (1, 2), (2, 3), (3, 4), (4, 1)],
        legs={"p1": 2, "p2": 3, "p3": 4, "p4": 1},
        kinematics={f"p{k}^2": 0 for k in range(1, 5)} | {"(p1 + p2)^2": "s", "(p2 + p3)^2": "t"},
        variables="s, t",
    )
    for point in ("s=3,t=-1", "s=-2,t=-5"):
        (ours,) = boxes.evaluate(to=point, integrals="box[eps,1,1,1]", times=bubble).expansions
        (theirs,) = evaluate(two_loops, to=point).expansions
        assert ours.keys() == theirs.keys() and all(ours[n].overlaps(theirs[n]) for n in ours)


def test_a_finite_integral_with_resonant_indices_tends_to_that_with_whole_ones():
    graph = dmodbridge.feynman_graph("e112|e2|e|:0110|01|0|")
    ours, whole = evaluate(graph, to=1, integrals="2-eps,1,1-eps/3,1; 2,1,1,1").expansions
    assert [*ours] == [0] and ours[0].overlaps(whole[0])


def test_parameters_in_an_index_take_values_or_are_expanded_in():
    bubble = family(BUBBLE, parameters="eps, a")
    for given in ({"to": -1, "set": "a=1/3"}, {"to": "s=-1,a=1/3"}):
        (found,) = evaluate(bubble, integrals="j(a,1+a)", order=1, **given).expansions
        assert_series(found, lambda eps: massless(mpf(1) / 3, mpf(4) / 3, 2 - eps))
    (found,) = evaluate(bubble, to=-1, integrals="1+a,1", set="eps=0", order=1).expansions
    assert_series(found, lambda a: massless(1 + a, 1, 2))
    with pytest.raises(InputError, match="expands in one of eps, a"):
        evaluate(bubble, to=-1, integrals="1+a,1")


@pytest.mark.parametrize(
    ("indices", "eps"),
    [("1+eps,1", "1/1000"), ("1-eps,2", "1/1000"), ("eps,1", "0"), ("1/3,1", "1/2")],
)
def test_one_value_of_eps(indices, eps):
    (found,) = evaluate(family(BUBBLE), to=-1, integrals=indices, set=f"eps={eps}").values
    with mpmath.workdps(150):
        near = mpf(eps) + mpf(10) ** -60
        assert within_radius(found, massless(*numbers(indices, near), 2 - near))
    assert found.rad() < 1e-12


@pytest.mark.parametrize("indices", ["1-eps,1", "2-eps,2-eps", "3-eps,1-eps"])
@pytest.mark.parametrize("values", [None, "eps=1/1000"])
def test_a_pole_or_a_quotient_of_poles_that_no_eps_regulates_is_refused(indices, values):
    with pytest.raises(NoAnswerError, match="does not regulate"):
        evaluate(family(BUBBLE), to=-1, integrals=indices, set=values)


@pytest.mark.parametrize(
    "given",
    [
        "1+eps,1/2;eps,1;1,1",
        "j(1 + eps, 1/2), j(eps, 1), j(1, 1)",
        "{G[1, {1 + eps, 0.5}], G[1, {eps, 1}], G[1, {1, 1}]}",
        "j[top,1+eps,1/2]; j[top,eps,1]; j[top,1,1]",
        "[(1+eps, 1/2), (eps, 1), (1, 1)]",
        b"# three integrals\n1+eps 1/2\neps 1\n1 1\n",
        b"top[1+eps,1/2]\ntop[eps,1]\ntop[1,1]\n",
        [("1 + eps", Fraction(1, 2)), (sympy.Symbol("eps"), 1), (1, 1)],
    ],
)
def test_every_way_to_write_them(given, tmp_path):
    if isinstance(given, bytes):
        (tmp_path / "list").write_bytes(given)
        given = tmp_path / "list"
    answer = evaluate(family(BUBBLE), to=-1, integrals=given, digits=4)
    assert json.loads(answer.to_json())["integrals"] == [["eps + 1", "1/2"], ["eps", 1], [1, 1]]


def test_an_answer_can_be_stored_printed_and_asked_again():
    answer = evaluate(family(BUBBLE), to=-1, integrals="eps,1; s*j(eps,1/2)", digits=4)
    assert pickle.loads(pickle.dumps(answer)) == answer
    assert evaluate(family(BUBBLE), to=-1, integrals=answer.integrals, digits=4) == answer
    assert "j[eps, 1/2]" in answer.to_mathematica() and answer.to_latex() and answer.to_toml()
    assert answer.integrals[1].to_sympy() == sympy.sympify("s*j(eps, 1/2)")


def test_check_has_a_second_route(command):
    words = "--tasks", "evaluate", "--to", "s=3", "--integrals", "1+eps,1/2;1-eps,2"
    code, output, _ = command("check", example("feynman_bubble"), *words)
    assert code == 0 and "detour" in output and "verdict: agree" in output


@pytest.mark.parametrize("task", ["reduce", "solve"])
def test_other_commands_refuse_them(command, task):
    code, _, message = command(task, example("feynman_bubble"), "--integrals", "1+eps,1")
    assert code == 2 and "1+eps is not written as a whole number" in message


@pytest.mark.parametrize(
    ("indices", "message"),
    [
        ("1/eps,1", "has a pole where the parameter is 0"),
        ("j(k*p,1)", "cannot hold a loop momentum"),
        ("1+eps", r"\[eps \+ 1\] needs one index for each of 2"),
        ("1+delta,1", "regulator delta is left out"),
        ("j(1+I,1)", "must be real"),
        ("1/2,1 2", "but found .1/2"),
        ("1000+eps,1", "size of an index"),
    ],
)
def test_bad_indices_are_refused(indices, message):
    with pytest.raises(dmodbridge.DmodbridgeError, match=message):
        evaluate(family(BUBBLE), to=-1, integrals=indices)


def test_a_family_may_have_the_name_of_a_parameter():
    bubble = dmodbridge.feynman_integral(
        ["k^2 - b", "(k + p)^2"],
        loops="k",
        externals="p",
        kinematics={"p^2": "s"},
        variables="s",
        parameters="eps,b",
    )
    assert dmodbridge.reduce(bubble, "j[b,2,1]").integrals == ((2, 1),)
    (index,) = evaluate(bubble, to="s=-1,b=1", integrals="j(0+b,1)", digits=8).expansions
    assert complex(index[-1]) == pytest.approx(1)
    with pytest.raises(InputError, match="--basis: an index that is not whole"):
        dmodbridge.pfaffian(bubble, basis="j(1+eps,1),j(1,0)")
