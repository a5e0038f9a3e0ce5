"""Least operators and cyclic vectors, and the tasks that rest on them."""

from random import Random

import pytest
import sympy
from known import ROOT, example

import dmodbridge as dm
from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem
from dmodbridge.connections.components import derived_span
from dmodbridge.engines.operator_checks import OperatorAtPoint
from dmodbridge.ideals.least_operators import cyclic_vector, least_operator, primitive


def hidden(operator, random, more):
    """A system of higher rank, in a random basis, and a row whose least operator is this one."""
    field, order = operator.field, operator.order
    size, x = order + more, field("x")
    rows = [list(row) for row in (*Matrix.identity(field, size).rows[1:], [field.zero] * size)]
    rows[order - 1] = [-operator.terms.get((k,), 0) / operator.terms[order,] for k in range(order)]
    rows[order - 1] += [field.zero] * more
    for row in rows[order:]:
        row[:] = [random.randint(-2, 2) / (x - 3) for _ in row]
    gauge = [list(row) for row in Matrix.identity(field, size)]
    for _ in range(size):
        i, j = random.sample(range(size), 2)
        weight = field(random.choice(field.symbols)) + random.randint(-2, 2)
        gauge[i] = [a + weight * b for a, b in zip(gauge[i], gauge[j], strict=True)]
    system = PfaffianSystem(field, {"x": Matrix(field, rows)}).gauge(Matrix(field, gauge))
    return system, tuple(gauge[0])


@pytest.mark.parametrize(
    ("order", "parameters"), [(1, ""), (3, ""), (20, ""), (2, "ab"), (4, "a"), (8, "ab")]
)
def test_an_operator_is_found_again_in_a_larger_system(order, parameters):
    field, random = FunctionField(("x",), tuple(parameters)), Random(order)
    theta, sides = Operator.theta(field, "x"), []
    for offset in (0, field(1) / 7):
        sides.append(theta**0)
        for _ in range(order):
            shift = sum(random.randint(-1, 1) * field(name) for name in parameters)
            sides[-1] *= theta + shift + offset + random.randint(0, 3)
    operator = sides[0] - field("x") * sides[1]
    system, row = hidden(operator, random, 2)
    assert least_operator(system, row, "x") == primitive(operator)


def test_derivatives_that_swell_are_sampled_from_series():
    """A sum of seven powers, each of which the operator must kill."""
    field = FunctionField(("x",), ("a", "b", "c"))
    x, a, b, c = map(field, field.symbols)
    slopes = [1 / (x * x + a * x + b) + k * c for k in range(7)]
    system = PfaffianSystem(field, {"x": Matrix.diagonal(field, slopes)})
    found, slope = least_operator(system, (field.one,) * 7, "x"), Operator.derivative(field, "x")
    expected = slope**0
    for each in slopes:
        expected *= slope - each
    assert found == primitive(expected)


@pytest.mark.parametrize("seed", range(6))
def test_a_cyclic_vector_spans_even_where_blocks_repeat(seed):
    field, random = FunctionField(("x", "y")), Random(seed)
    powers = [random.randint(0, 1) / field(2) for _ in range(random.randint(2, 5))]
    matrices = {n: Matrix.diagonal(field, [p / field(n) for p in powers]) for n in "xy"}
    system = PfaffianSystem(field, matrices)
    assert derived_span(system, [cyclic_vector(system)]).height == system.rank
    assert least_operator(system, cyclic_vector(system, "y"), "y").order == system.rank


@pytest.mark.parametrize(
    ("formula", "operator"),
    [
        ("erf(x)", "dx^2 + 2*x*dx"),
        ("besselj(a, x)", "theta_x^2 + x^2 - a^2"),
        ("(x + sqrt(x^2 + 1))^a", "(x^2 + 1)*dx^2 + x*dx - a^2"),
        ("0", "1"),
    ],
)
def test_functions(formula, operator):
    answer = dm.picard_fuchs(dm.function(formula, "x", "a"))
    assert answer.operators == (dm.operator(operator, "x", "a"),)


def test_appells_function_on_a_line_is_killed():
    """The series of F2, to all orders in x that it has in full."""
    values = {"a": "1/3", "b1": "1/5", "b2": "-2", "c1": "2/7", "c2": "3/7"}
    answer = dm.picard_fuchs(example("appell_f2"), by="x", set=values)
    x, y = sympy.symbols("x y")
    a, b1, b2, c1, c2 = map(sympy.Rational, values.values())
    rf, f = sympy.rf, sympy.factorial
    series = sum(
        rf(a, m + n) * rf(b1, m) * rf(b2, n) * x**m * y**n / (rf(c1, m) * rf(c2, n) * f(m) * f(n))
        for m in range(12)
        for n in range(3)
    )
    left = sympy.Poly(answer.operator.apply(series), x)
    assert (answer.variables, answer.parameters) == (("x",), ("y",))
    assert min(left.monoms())[0] >= 8


def test_an_euler_integral_gives_gauss_equation_also_where_it_is_resonant():
    integral = dm.euler_integral("(1 + x)*(1 + z*x)", "x", ["a", "b"], "z", "a, b")
    legendre = dm.operator("4*z*(z - 1)*dz^2 + 4*(2*z - 1)*dz + 1", "z")
    assert dm.picard_fuchs(integral, set="a=-1/2,b=-1/2").operator == legendre
    # The residues of 1/((1 + x)(1 + z·x)) are multiples of 1/(z − 1).
    resonant = dm.picard_fuchs(integral, set="a=-1,b=-1")
    assert resonant.operator == dm.operator("(z - 1)*dz + 1", "z")
    assert any("resonant" in note for note in resonant.notes)


def test_infinite_rank():
    waves = dm.ideal(["dx - dy", "dy^2 - z"], "x, y, z")
    assert dm.picard_fuchs(waves, by="x").operator == dm.operator("dx^2 - z", "x", "y, z")
    with pytest.raises(dm.NoAnswerError, match="no operator in x alone"):
        dm.picard_fuchs(dm.ideal("dx^2 - dy", "x, y"), by="x")


def test_components():
    airy = dm.pfaffian_system({"x": [[0, 1], ["x", 0]]})
    assert str(dm.picard_fuchs(airy).operator) == "dx^2 - x"
    for name in (2, "2", "F2", "dx*F1"):
        assert str(dm.picard_fuchs(airy, component=name).operator) == "x*dx^2 - dx - x^2"
    assert dm.picard_fuchs(airy, component="F2 - dx*F1").order == 0


def test_a_component_with_square_roots_holds_on_both_sheets():
    answer = dm.picard_fuchs(dm.pfaffian_system({"x": [["1/(2*sqrt(x))"]]}))
    assert str(answer.operator) == "4*x*dx^2 + 2*dx - 1"
    path = ROOT / "examples" / "bubble_with_root.m"
    assert dm.check(path, variables="s", component=2, tasks="picard-fuchs").verdict == "agree"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("appell_f2", {}, "needs --by"),
        ("appell_f2", {"by": "a"}, "is a parameter"),
        ("appell_f2", {"by": "x", "component": 1}, "with matrices"),
        ("appell_f2", {"by": "x", "maximal_cut": True}, "is for a"),
        ("bhabha_box", {"by": "z1", "component": 6}, "no component 6"),
        ("feynman_bubble", {"integrals": "1,1;2,1"}, "one integral or one sum"),
        ("feynman_bubble", {"set": "s=1"}, "none is left"),
        ("amplitude_double_boxes", {"by": "s"}, "name an integral"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(dm.InputError, match=message):
        dm.picard_fuchs(example(name), **options)


def test_the_opinion_at_a_point_refutes_wrong_operators():
    airy = dm.pfaffian_system({"x": [[0, 1], ["x", 0]]})
    opinion = OperatorAtPoint.of(airy, (airy.field.one, airy.field.zero), "x", 0)
    texts = ("dx^2 - x", "dx^2 + x", "dx*(dx^2 - x)", "dx - 1")
    answers = [dm.picard_fuchs(dm.ideal(text, "x")) for text in texts]
    assert [opinion._difference(answer) is None for answer in answers] == [1, 0, 0, 0]


def test_check_keeps_apart_the_point_and_random_values_of_parameters():
    report = dm.check(dm.function("x^a*exp(x*y) + x", "x, y", "a"), by="x", tasks="picard-fuchs")
    assert report.verdict == "agree"


def test_tasks_on_operators_take_matrices():
    constants = dm.groebner(dm.pfaffian_system({"x": [[0, 0], [0, 0]]}))
    assert list(map(str, constants.basis)) == ["dx^2"]
    assert "x*F2 + F1" in constants.notes[0]
    field = FunctionField(("x", "y"))
    matrices = {"x": Matrix(field, [[field("y")]]), "y": Matrix(field, [[0]])}
    clashing = PfaffianSystem(field, matrices)
    with pytest.raises(dm.InputError, match="not integrable"):
        dm.groebner(clashing)


def test_integrate_names_the_integrand_of_matrices():
    answer = dm.integrate(dm.pfaffian_system({"t": [["x - t^2"]], "x": [["t"]]}), over="t")
    assert list(map(str, answer.operators)) == ["dx^2 - x"]
    assert any(note.startswith("the integrand is the function F1") for note in answer.notes)
