"""Rational solutions of systems that are built from theirs, and of classical equations."""

import json
from random import Random

import pytest
import sympy
from known import EVERY_BACKEND, example

import dmodbridge as dm
from dmodbridge.algebra import FunctionField, Matrix, Operator, PfaffianSystem
from dmodbridge.engines import rational_solutions as engine_routes
from dmodbridge.homomorphisms import generic_line
from dmodbridge.tasks import rational_solutions as task

ENGINES = "native,singular,macaulay2"
CLASSICAL = [
    ("dx^3", "x", ["1", "x", "x^2"]),
    ("x*dx + 3", "x", ["1/x^3"]),
    ("dx - 1", "x", []),
    ("2*x*dx - 1", "x", []),
    ("1", "x", []),
    ("(x^2 + 1)*dx + 4*x", "x", ["1/(x^2 + 1)^2"]),
    ("(theta_x^2 - 2)*(theta_x + 1)", "x", ["1/x"]),
    ("(dx - 1/x^2)*(dx + 2/(x - 1))", "x", ["1/(x - 1)^2"]),
    # Laguerre's polynomial of degree 4.
    ("x*dx^2 + (1 - x)*dx + 4", "x", ["x^4 - 16*x^3 + 72*x^2 - 96*x + 24"]),
    (["dx - dy", "dx^2"], "x,y", ["1", "x + y"]),
    (["x*dx + 1", "y*dy - 2", "z*dz^2 + 2*dz"], "x,y,z", ["y^2/(x*z)", "y^2/x"]),
]


@pytest.mark.parametrize("backend", EVERY_BACKEND)
def test_classical_equations(backend):
    for operators, variables, known in CLASSICAL:
        answer = dm.rational_solutions(dm.ideal(operators, variables), backend=backend)
        assert list(map(str, answer.solutions)) == known, operators
    with pytest.raises(dm.NoAnswerError, match="infinite"):
        dm.rational_solutions(dm.ideal("dx", "x,y"), backend=backend)


@pytest.mark.parametrize("backend", ENGINES.split(","))
def test_an_ideal_that_is_not_holonomic(backend):
    ideal = dm.ideal(["(x - y)*dx + 1", "(x - y)*dy - 1"], "x,y")
    assert str(dm.rational_solutions(ideal, backend=backend).solutions) == "(1/(x - y),)"


def test_jacobis_polynomial_keeps_its_parameters():
    equation = dm.ideal("(1 - x^2)*dx^2 + (b - a - (a + b + 2)*x)*dx + 6*(a + b + 7)", "x", "a,b")
    (found,) = dm.rational_solutions(equation).solutions
    a, b, x = sympy.symbols("a b x")
    ratio = sympy.cancel(found.to_sympy() / sympy.jacobi_poly(6, a, b, x))
    assert ratio.free_symbols <= {a, b}


def spans(vectors, wanted):
    """Whether each wanted vector is a combination of these with constant coefficients."""
    field = wanted[0][0].field
    weights = Matrix(field, vectors).transpose().solve(Matrix(field, wanted).transpose())
    return weights is not None and not any(
        entry.free_symbols() & set(field.variables) for entry in weights.entries()
    )


@pytest.mark.parametrize("seed", range(6))
def test_a_gauge_hides_two_of_five_solutions(random_gauge, seed):
    field = FunctionField(("x", "y"), ("a",))
    x, y, a = map(field, "xya")
    matrices = {}
    for name in field.variables:

        def dlog(f, name=name):
            return f.diff(name) / f

        # Solved by 1, by a logarithm, by (x - a*y)^-3, by x^a and by exp(1/(x + y)).
        diagonal = [0, 0, -3 * dlog(x - a * y), a * dlog(x), (1 / (x + y)).diff(name)]
        rows = [list(row) for row in Matrix.diagonal(field, diagonal)]
        rows[0][1] = dlog(x**2 + y)
        matrices[name] = Matrix(field, rows)
    gauge = random_gauge(5, [x, x + y, y - 1], seed)
    answer = dm.rational_solutions(PfaffianSystem(field, matrices).in_basis(gauge), seed=seed)
    columns = gauge.transpose().rows
    assert answer.dimension == 2
    assert spans(answer.solutions, [columns[0], [e / (x - a * y) ** 3 for e in columns[2]]])


def equation_solved_by(field, functions):
    operator = Operator.scalar(field, 1)
    for function in functions:
        image = operator(function)
        operator = (Operator.derivative(field, "x") - image.diff("x") / image) * operator
    return operator


@pytest.mark.parametrize("seed", range(3))
def test_check_agrees_on_random_equations(seed):
    chance, field = Random(seed), FunctionField(("x",), ("a",))
    x, a = field("x"), field("a")
    functions = [(x + a) / x ** chance.randint(1, 3), (x - chance.randint(1, 5)) ** -2]
    # The further solutions have the exponent 1/2 at x = -1.
    operator = (2 * (x + 1) * Operator.derivative(field, "x") - 1) * equation_solved_by(
        field, functions
    ).cleared()
    report = dm.check(dm.LeftIdeal(field, [operator]), tasks="rational-solutions", backends=ENGINES)
    result = report.tasks["rational-solutions"]
    assert result.verdict == "agree"
    assert [cell.status for cell in result.backends.values()] == ["ok"] * 3
    rows = [[f, f.diff("x")] for f in result.answer.solutions]
    assert len(rows) == 2 and spans(rows, [[f, f.diff("x")] for f in functions])


def test_high_powers_cost_nothing_and_have_a_limit():
    ideal = dm.ideal(["x*dx + 1500", "y*dy - 1000"], "x,y")
    assert str(dm.rational_solutions(ideal).solutions) == "(y^1000/x^1500,)"
    for operator in ("(x + 1)*dx - 10^9", "x*dx^2 + (1 - x)*dx + 10^9"):
        with pytest.raises(dm.LimitError, match="limit"):
            dm.rational_solutions(dm.ideal(operator, "x"))


def test_the_command_gives_vectors_for_matrices(command, tmp_path):
    (tmp_path / "a.m").write_text("{{a/x, 1}, {0, -2/x}}")
    line = ["rational-solutions", tmp_path / "a.m", "--variables", "x", "--format"]
    answer = json.loads(command(*line, "json")[1])
    assert answer["solutions"] == [["1/x", "-(a + 1)/x^2"]]
    assert answer["components"] == ["F1", "F2"]
    assert [command(*line, name)[0] for name in ("text", "latex", "toml", "mathematica")] == [0] * 4
    code, _, message = command(
        "rational-solutions", example("gauss_resonant"), "--backend", "singular"
    )
    assert code == 2 and "give values to a, b" in message


EULER = dm.ideal("(theta_x^2 - 2)*(theta_x + 1)*(theta_x - 2)", "x")


def verdict(backends=ENGINES):
    return dm.check(EULER, tasks="rational-solutions", backends=backends).verdict


def test_a_wrong_solution_fails_its_certificate(monkeypatch):
    real = engine_routes._within_bounds
    monkeypatch.setattr(engine_routes, "_within_bounds", lambda *a: [f + 1 for f in real(*a)])
    with pytest.raises(dm.CertificateError, match="does not kill"):
        dm.rational_solutions(EULER, backend="singular")


def test_engines_that_share_our_ansatz_do_not_confirm_each_other(monkeypatch):
    real = engine_routes._within_bounds
    monkeypatch.setattr(engine_routes, "_within_bounds", lambda *given: real(*given)[:1])
    assert (verdict("singular,macaulay2"), verdict()) == ("unchecked", "disagree")


def test_a_wrong_native_bound_is_caught_by_the_engines(monkeypatch):
    assert verdict() == "agree"
    real = generic_line.vector_pole_bound
    monkeypatch.setattr(generic_line, "vector_pole_bound", lambda *given: real(*given) - 1)
    assert verdict() == "disagree"


def test_a_solution_that_the_shared_echelon_form_drops_is_noticed(monkeypatch):
    real = task._echelon_form
    monkeypatch.setattr(task, "_echelon_form", lambda given: real(given)[:1])
    assert verdict() == "disagree"
