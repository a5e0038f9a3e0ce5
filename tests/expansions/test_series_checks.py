"""Refusals, certificates, and the comparison of methods and engines."""

import re
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

import dmodbridge
from dmodbridge import CertificateError, InputError, NoAnswerError, check, ideal, series
from dmodbridge.algebra import weyl_groebner
from dmodbridge.engines import series_routes
from dmodbridge.expansions.residuals import equations_of, leaves_residual

TRIANGLE = "examples/triangle.toml"
both_methods = pytest.mark.parametrize("method", ["sst", "wasow"])


def random_hypergeometric(seed):
    """An ODE or an Appell system. Small whole parameters make resonance and logarithms likely."""
    chance = Random(seed)

    def factors(theta, count):
        numbers = (Fraction(chance.randint(-3, 3), chance.choice([1, 1, 2])) for _ in range(count))
        return "*".join(f"({theta} + {number})" for number in numbers)

    if seed % 3 == 0:
        rank = chance.randint(2, 5)
        return ideal(f"{factors('theta_x', rank)} - x*{factors('theta_x', rank)}", "x"), rank
    shared = factors("theta_x + theta_y", seed % 3)
    operators = [
        f"d{v}*{factors(f'theta_{v}', 1)} - {shared}*{factors(f'theta_{v}', 2 - seed % 3) or 1}"
        for v in "xy"
    ]
    return ideal(operators, "x,y"), 4


def exact_residual(operator, solution):
    """The weights at which the operator leaves something, in plain fractions."""
    left = {}
    for powers, orders, value in operator.weyl_terms():
        names = [x for x, k in zip(operator.field.variables, orders, strict=True) for _ in range(k)]
        for term in solution.diff(*names).terms():
            shift = tuple(p + a - b for p, a, b in zip(term.shift, powers, orders, strict=True))
            left[shift, term.logs] = left.get((shift, term.logs), 0) + value * term.coefficient
    return [weigh(solution, shift) for (shift, _), value in left.items() if value]


def weigh(solution, shift):
    return sum(w * k for w, k in zip(solution.weight, shift, strict=True))


def assert_solves(problem, answer):
    for operator in problem.generators:
        for solution in answer.solutions:
            least = min(
                weigh(solution, a) - weigh(solution, b) for a, b, _ in operator.weyl_terms()
            )
            assert all(left > least + answer.order for left in exact_residual(operator, solution))


@pytest.mark.parametrize("seed", range(18))
def test_random_hypergeometric_systems(seed):
    problem, rank = random_hypergeometric(seed)
    weight = Random(seed).choice([(1, 2), (2, 1), (-1, 1), (-2, -1), (-1, -3)])
    weight = weight[: len(problem.field.variables)]
    answer = series(problem, weight=weight, order=7)
    assert len(answer.solutions) == rank
    assert answer.solutions == series(problem, weight=weight, order=7, method="wasow").solutions
    assert_solves(problem, answer)


@pytest.mark.parametrize(
    "name", ["triangle", "gauss_resonant", "appell_f2", "appell_f4", "cosmological", "horn_h3"]
)
def test_examples_leave_no_residual(name):
    problem = dmodbridge.load(f"examples/{name}.toml")
    assert_solves(problem, series(problem, order=3))


@both_methods
@pytest.mark.parametrize(
    "operator",
    [
        "(theta_x^2 + 1)*((theta_x - 2)^2 + 1) - x*(theta_x + 1/2)",
        "(theta_x^2 - 2)^2 - x",
        "(theta_x + 1)^2*(theta_x - 1)*(2*theta_x + 1) - x*(theta_x + 3) + x^2",
        "theta_x^2 - a - x",
    ],
)
def test_algebraic_and_resonant_exponents_leave_no_residual(method, operator):
    problem = ideal(operator, "x", "a")
    answer = series(problem, order=4, method=method)
    assert len(set(answer.starting_monomials)) == problem.generators[0].order
    assert_solves(problem, answer)


def test_four_variables():
    total = "(theta_x + theta_y + theta_z + theta_u"
    operators = [
        f"d{v}*{total} + 1) - {total} + 1/2)*(theta_{v} + {k})" for k, v in enumerate("xyzu", 1)
    ]
    operators += [
        f"({v} - {w})*d{v}*d{w} - {j}*d{v} + {i}*d{w}"
        for i, v in enumerate("xyzu", 1)
        for j, w in enumerate("xyzu", 1)
        if i < j
    ]
    problem = ideal(operators, "x,y,z,u")
    answer = series(problem, order=4)
    assert len(answer.solutions) == 5
    assert answer.solutions == series(problem, order=4, method="wasow").solutions
    assert_solves(problem, answer)


@both_methods
@pytest.mark.parametrize("weight", [(0, 0, 1), (1, 1, 1), (0, 0, 0)])
def test_a_wall_is_refused_with_a_generic_weight_beside_it(method, weight):
    with pytest.raises(NoAnswerError, match="generic") as refusal:
        series(TRIANGLE, weight=weight, method=method)
    nearby = list(map(int, re.search(r"--weight=(\S+)", str(refusal.value))[1].split(",")))
    assert weight[nearby.index(min(nearby))] == min(weight)
    assert len(series(TRIANGLE, weight=nearby, order=1, method=method).solutions) == 4


@pytest.mark.parametrize(
    ("matrices", "nearby"),
    [
        ({"x": [["1/(x + y)"]], "y": [["1/(x + y)"]]}, "1,2"),
        ({"x": [["-y/x^2"]], "y": [["1/x"]]}, "1,2"),
    ],
)
def test_a_pfaffian_system_has_walls_too(matrices, nearby):
    system = dmodbridge.pfaffian_system(matrices)
    with pytest.raises(NoAnswerError, match=f"generic.*--weight={nearby}"):
        series(system, weight=[1, 1])
    assert len(series(system, weight=nearby).solutions) == 1


@both_methods
@pytest.mark.parametrize(
    ("operator", "at"),
    [("x^2*dx + 1", "x=0"), ("dx^2 - x", "x=infinity"), ("x^2*dx^2 + (3*x - 1)*dx + 1", "x=0")],
)
def test_an_irregular_point_gets_no_short_list(method, operator, at):
    with pytest.raises(NoAnswerError, match="irregular"):
        series(ideal(operator, "x"), at=at, method=method)


@both_methods
def test_infinite_rank_is_refused(method):
    with pytest.raises(NoAnswerError, match="infinite"):
        series(ideal("dx", "x,y"), method=method)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "wasov"}, "wasow"),
        ({"order": -1}, "--order"),
        ({"weight": [1, 2]}, "--weight"),
        ({"at": "x1=x2"}, "at a point"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        series(TRIANGLE, **options)


def test_check_compares_methods_and_engines():
    report = check(
        TRIANGLE, tasks="series", weight=[-1, 0, 1], backends="native,singular,macaulay2"
    )
    cells = report.tasks["series"].backends
    assert report.verdict == "agree"
    assert {name: cell.status for name, cell in cells.items()} == dict.fromkeys(
        ["native", "native/wasow", "singular", "macaulay2"], "ok"
    )


def test_check_runs_series_when_given_an_order():
    report = check("examples/gauss_resonant.toml", order=3, backends="native")
    assert report.tasks["series"].verdict == "agree"


def spoiled(solution, shift):
    (only,) = solution.components
    table = {**only._table, shift: {logs: 2 * c for logs, c in only._table[shift].items()}}
    return replace(solution, components=(replace(only, _table=table),))


def test_a_wrong_coefficient_fails_the_certificate(monkeypatch):
    honest = series_routes.by_wasow

    def dishonest(*arguments):
        basis = honest(*arguments)
        first, *others = basis.solutions
        return replace(basis, solutions=(spoiled(first, (-4, 4, 0)), *others))

    monkeypatch.setattr(series_routes, "by_wasow", dishonest)
    options = {"weight": [-1, 0, 1], "order": 4}
    with pytest.raises(CertificateError, match="leaves a residual"):
        series(TRIANGLE, method="wasow", **options)
    assert check(TRIANGLE, tasks="series", backends="native", **options).exit_code == 1


def test_the_certificate_sees_algebraic_and_symbolic_faults():
    problem = ideal("theta_x^3 - a - x", "x", "a")
    solution = series(problem, order=2)._solutions[0]
    assert not leaves_residual(equations_of(problem), solution.components)
    assert leaves_residual(equations_of(problem), spoiled(solution, (2,)).components)


def test_a_difference_names_the_lightest_term():
    answer = series(ideal("dx - 1", "x"), order=4)
    other = replace(answer, _solutions=(spoiled(spoiled(answer._solutions[0], (3,)), (2,)),))
    assert "shift (2) with logarithms (0) is 1/2 against 1" in answer._difference(other)


def test_singular_takes_over_past_the_native_limit(monkeypatch):
    expected = series(TRIANGLE, order=3).solutions
    monkeypatch.setattr(weyl_groebner, "MOST_WORK", 10)
    with pytest.raises(dmodbridge.UnsettledError, match="--method wasow"):
        series(TRIANGLE, order=3, backend="native", method="sst")
    assert series(TRIANGLE, order=3, method="sst").solutions == expected
    assert series(TRIANGLE, order=3).solutions == expected
    assert series(TRIANGLE, order=3, method="wasow").solutions == expected
