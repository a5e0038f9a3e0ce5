"""`[conformal]`, against the paper, vectors in components, and the digits of a box."""

import pickle
from fractions import Fraction
from functools import partial
from itertools import combinations, combinations_with_replacement
from operator import mul
from random import Random

import pytest
import sympy
from known import ROOT

import dmodbridge
from dmodbridge import InputError, NoAnswerError
from dmodbridge.algebra.ideals import canonical_generators
from dmodbridge.api.changes import changed

THREE = ROOT / "examples" / "conformal_three_points.toml"
FOUR = ROOT / "examples" / "conformal_four_points.toml"


def in_products(points, dimension="d", weights=None):
    """The system in the variables gij = pi·pj."""
    pairs = list(combinations_with_replacement(range(points - 1), 2))
    names = [f"c{k}" for k in range(points)]
    return dmodbridge.conformal_system(
        weights or names,
        dimension=dimension,
        externals=[f"p{k}" for k in range(points - 1)],
        kinematics={f"p{i}*p{j}": f"g{i}{j}" for i, j in pairs},
        variables=[f"g{i}{j}" for i, j in pairs],
        parameters=["d", *names],
    )


def test_three_points_give_the_operators_of_the_paper():
    paper = dmodbridge.load(ROOT / "examples" / "triangle_conformal.toml")
    assert dmodbridge.load(THREE).generators == paper.generators
    values, options = "c0=4,c1=2,c2=2,c3=2", {"weight": [-1, 0, 1], "order": 3}
    triangle = dmodbridge.series(ROOT / "examples" / "triangle.toml", **options)
    assert dmodbridge.series(THREE, set=values, **options).solutions == triangle.solutions


def test_the_last_momentum_may_have_a_name():
    kinematics = {"p^2": "x1", "q^2": "x2", "r^2": "x3"}
    system = dmodbridge.conformal_system(
        ["c1", "c2", "c3"],
        dimension="c0",
        externals="p, q, r",
        kinematics=kinematics,
        variables="x1, x2, x3",
        parameters="c0, c1, c2, c3",
    )
    assert system.generators == dmodbridge.load(THREE).generators


def test_two_points_give_a_power():
    system = dmodbridge.conformal_system(
        [3, 3], dimension=4, externals="p", kinematics={"p^2": "s"}, variables="s"
    )
    assert [str(solution) for solution in dmodbridge.series(system).solutions] == ["s"]


@pytest.mark.parametrize(("weights", "rank"), [(["c0", "c0"], 1), (["c0", "c1"], 0)])
def test_two_points_need_equal_weights(weights, rank):
    assert dmodbridge.rank(in_products(2, weights=weights)) == rank


@pytest.mark.parametrize("points", [4, 5, 6, 10])
def test_more_points_have_infinite_rank(points):
    answer = dmodbridge.compute("rank", in_products(points, 4), backend="native")
    assert answer.rank is None
    assert any("Gram" in note for note in answer.notes) == (points > 5)


def test_singular_confirms_the_infinite_rank():
    assert dmodbridge.rank(FOUR, set="d=4,c1=2,c2=2,c3=2,c4=2", backend="singular") is None


@pytest.mark.parametrize("task", ["series", "pfaffian"])
def test_tasks_that_need_a_finite_rank_say_so(task):
    with pytest.raises(NoAnswerError, match="the rank is infinite"):
        dmodbridge.compute(task, FOUR)


@pytest.mark.parametrize("points", [4, 5, 6])
def test_the_generators_are_in_involution(points):
    """The proof of infinite rank rests on these commutators."""
    system = in_products(points)
    *boosts, dilatation = system.generators
    for (i, first), (j, second) in combinations(enumerate(boosts), 2):
        derivative = dmodbridge.Operator.derivative(system.field, f"g{i}{j}")
        assert first * second - second * first == 4 * derivative * (first - second)
    assert all(boost * dilatation - dilatation * boost == 2 * boost for boost in boosts)


@pytest.mark.parametrize(("points", "dimension"), [(4, 3), (5, 4), (6, 2)])
def test_the_operators_are_those_of_the_appendix_in_components(points, dimension):
    random = Random(points)
    weights = [random.randint(-30, 30) for _ in range(points)]
    system = in_products(points, dimension, weights)
    *boosts, dilatation = system.generators
    g = sympy.symbols(system.field.variables)
    f = sum(sympy.prod(random.choices(g, k=3)) for _ in range(8))
    ring, *flat = sympy.ring(sympy.symbols(f"q:{(points - 1) * dimension}"), sympy.QQ)
    p = [flat[k : k + dimension] for k in range(0, len(flat), dimension)]
    products = [sum(map(mul, u, v)) for u, v in combinations_with_replacement(p, 2)]

    def in_components(polynomial):
        terms = sympy.Poly(polynomial, *g).terms()
        return sum(sympy.prod(map(pow, products, m), start=ring(c)) for m, c in terms)

    def scaled(function, vector):
        return sum(q * function.diff(q) for q in vector)

    F, images = in_components(f), [in_components(boost.apply(f)) for boost in boosts]
    for mu in range(dimension):
        expected = sum(
            -v[mu] * sum(F.diff(q).diff(q) for q in v)
            + 2 * scaled(F.diff(v[mu]), v)
            + ring(2 * (dimension - c)) * F.diff(v[mu])
            for v, c in zip(p, weights, strict=False)
        )
        assert sum(v[mu] * image for v, image in zip(p, images, strict=True)) == expected
    # The δ function of momentum conservation takes one d.
    constant = ring((points - 1) * dimension - sum(weights))
    assert in_components(dilatation.apply(f)) == scaled(F, flat) + constant * F


def test_four_points_kill_the_digits_of_a_box():
    """The box is the Fourier transform of a product of powers of four distances."""
    d, indices = Fraction(26, 7), [Fraction(1, 2), Fraction(2, 3), Fraction(1), Fraction(5, 4)]
    system = dmodbridge.load(FOUR)
    names, centre, step = system.field.variables, [-1, -2, -3, -4, -5, -7], Fraction(1, 10**10)
    box = dmodbridge.feynman_integral(
        ["-k^2", "-(k + p1)^2", "-(k + p1 + p2)^2", "-(k + p1 + p2 + p3)^2"],
        loops="k",
        externals=system.externals,
        kinematics={str(product): str(value) for product, value in system.kinematics},
        variables=names,
        masters="auto",
    )
    stencils = {0: {0: 1}, 1: {1: 1 / (2 * step), -1: -1 / (2 * step)}}
    stencils[2] = {1: step**-2, 0: -2 * step**-2, -1: step**-2}

    def stencil(orders):
        found = {(): 1}
        for order in orders:
            found = {(*o, k): w * v for o, w in found.items() for k, v in stencils[order].items()}
        return found

    offsets = sorted({o for g in system.generators for orders in g.terms for o in stencil(orders)})
    table = [{n: x + k * step for n, x, k in zip(names, centre, o, strict=True)} for o in offsets]
    evaluate = partial(dmodbridge.family(box).evaluate, integrals=[indices], set="eps=1/7")
    numbers = (Fraction(evaluate(to=row, digits=42).to_dict()["values"][0]["re"]) for row in table)
    values = dict(zip(offsets, numbers, strict=True))

    def residuals(weights):
        point = dict(zip(system.field.symbols, [*centre, d, *weights], strict=True))
        return [
            abs(
                sum(
                    c.substitute(point).as_fraction() * w * values[o]
                    for orders, c in generator.terms.items()
                    for o, w in stencil(orders).items()
                )
            )
            for generator in system.generators
        ]

    weights = [d - indices[k] - indices[(k + 1) % 4] for k in range(4)]
    assert max(residuals(weights)) < 1e-18
    assert min(residuals([weight + Fraction(1, 100) for weight in weights])) > 1e-5


def test_other_invariants_give_the_changed_operators():
    change = "x2=x1*u*v, x3=x1*(1 - u)*(1 - v)"
    system = changed(dmodbridge.load(THREE), change, None)[0]
    assert "[conformal]" in dmodbridge.dumps(system)
    paper = dmodbridge.load(ROOT / "examples" / "triangle_conformal.toml")
    moved = dmodbridge.change_variables(paper, change, "x1, u, v")
    assert canonical_generators(system.generators) == canonical_generators(moved.generators)


@pytest.mark.parametrize("leg", "1234")
def test_only_an_amputated_free_field_can_be_on_shell(leg):
    with pytest.raises(InputError, match="a conformal boost leads out"):
        dmodbridge.substitute(FOUR, f"x{leg}=0")
    system = dmodbridge.substitute(FOUR, f"x{leg}=0, c{leg}=d/2 + 1")
    assert len(system.field.variables) == 5


def test_the_on_shell_amplitude_of_the_cubic_theory_in_six_dimensions():
    system = dmodbridge.substitute(FOUR, "x1=0,x2=0,x3=0,x4=0,d=6,c1=4,c2=4,c3=4,c4=4")
    s, t = map(system.field, "st")
    assert not any(g(1 / s + 1 / t - 1 / (s + t)) for g in system.generators)
    assert system.generators[0](s) and system.generators[-1](s)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        ({"kinematics": {"p^2": "x", "q^2": "y"}}, r"^conformal.kinematics: a value is .* p\*q$"),
        ({"kinematics": {"p^2": "x", "q^2": "y", "p*q": "z", "(p+q)^2": "z"}}, "contradict"),
        ({"kinematics": {"p^2": "x*y", "q^2": "z", "p*q": "x*y*z"}}, "only 2 combinations"),
        ({"variables": "x, y, z, w"}, "only 3 combinations of the 4"),
        ({"variables": "x, y", "parameters": "z"}, "the dilatation leads out"),
        ({"weights": [1, 2, 3, 4]}, "must name the 3 independent momenta, but it has 2"),
        ({"weights": [1, 2]}, "q is minus the others' sum"),
        ({"weights": [1]}, "at least two points"),
        ({"weights": [1, 2, "x"]}, "conformal.weights: item 3: .* x is a variable"),
        ({"dimension": "x"}, "conformal.dimension: .* x is a variable"),
        ({"externals": "p, x"}, "conformal.externals"),
    ],
)
def test_refusals(other, message):
    arguments = {
        "weights": [1, 2, 3],
        "dimension": 4,
        "externals": "p, q",
        "kinematics": {"p^2": "x", "q^2": "y", "p*q": "z"},
        "variables": "x, y, z",
    }
    with pytest.raises(InputError, match=message):
        dmodbridge.conformal_system(**arguments | other)


def test_files_pickles_and_records_keep_the_kind(tmp_path):
    system = dmodbridge.substitute(FOUR, "d=4")
    (tmp_path / "again.toml").write_text(dmodbridge.dumps(system))
    for copy in (dmodbridge.load(tmp_path / "again.toml"), pickle.loads(pickle.dumps(system))):
        assert (copy, copy.weights, copy.dimension) == (system, system.weights, 4)
    assert dmodbridge.rank(FOUR, set="d=4", record=tmp_path / "record") is None
    assert dmodbridge.rerun(tmp_path / "record").exit_code == 0
