"""Annihilators, Bernstein-Sato polynomials, integration, and the libraries' second opinions."""

import json
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest
import textbook
from known import example, fault

import dmodbridge
from dmodbridge import InputError, NoAnswerError, UnsupportedError, function, ideal
from dmodbridge.engines import annihilators, integration, restrictions
from dmodbridge.engines.wire import Wire
from dmodbridge.functions.branches import Branches
from dmodbridge.tasks import integrate

BOTH = "singular,macaulay2"
engines = pytest.mark.parametrize("backend", BOTH.split(","))
QUADRATIC = dmodbridge.euler_integral(
    "t^2 + 2*t + z", over="t", beta=["a", "b"], variables="z", parameters="a b"
)


def checked(task, problem, backends=BOTH, **options):
    return dmodbridge.check(problem, tasks=task, backends=backends, **options).tasks[task]


@engines
@textbook.cases(textbook.ANNIHILATORS)
def test_annihilator(name, backend):
    textbook.assert_annihilator(name, backend=backend)


@engines
@textbook.cases(textbook.BERNSTEIN_SATO)
def test_bernstein_sato(name, backend):
    textbook.assert_bernstein_sato(name, backend=backend)


@engines
@textbook.cases(textbook.INTEGRALS)
def test_integral(name, backend):
    textbook.assert_integral(name, backend=backend)


@engines
def test_picard_fuchs(backend):
    textbook.assert_picard_fuchs(backend=backend)


@engines
def test_second_opinions(backend):
    textbook.assert_second_opinions(backend)


def test_an_exponent_a_whole_number_above_a_root():
    """1/6 = −5/6 + 1, so the operators for a free exponent miss some."""
    problem = function("(x^2 + y^3)^(1/6)", "x y")
    free = dmodbridge.annihilator(example("cusp_power"))._at({"s": Fraction(1, 6)})
    report = checked("annihilator", problem)
    assert report.verdict == "agree"
    assert set(report.answer.operators) > set(free.operators)


def test_tasks_on_operators_get_the_whole_annihilator():
    problem = function("x^3", "x")
    assert dmodbridge.singular_locus(problem).hypersurfaces == ()
    assert str(dmodbridge.b_function(problem).polynomial) == "s - 3"
    assert dmodbridge.singular_locus(
        function("x^a", "x", "a"), set="a=2", change="x=y-1"
    ).ideal.is_unit()


def test_bernstein_sato_of_an_integral():
    """The circle is smooth, until it shrinks to a node."""
    circle = dmodbridge.euler_integral(
        "x^2 + y^2 + s - 4", over="x y", beta=["a", "a", "a"], variables="s", parameters="a"
    )
    generic = dmodbridge.bernstein_sato(circle)
    assert (generic.roots, dmodbridge.bernstein_sato(circle, set="s=4").roots) == ((-1,), (-1, -1))
    assert "random values" in str(generic)


def test_two_integrations():
    """Appell's F2 has rank 4."""
    integrand = function("t^a*(1 - t)^b*u^c*(1 - u)^d*(1 - x*t - y*u)^e", "t u x y", "a b c d e")
    found = dmodbridge.integrate(integrand, over="t,u", set="a=1/7,b=2/11,c=3/13,d=4/17,e=5/19")
    assert (found.variables, found.rank) == (("x", "y"), 4)
    assert "resonant" in str(found)


@pytest.mark.parametrize(
    ("name", "over", "boundary"),
    [("orthant", "u,v,w", "u, v, w"), ("triangle_area", "u,v", "v - x")],
)
def test_a_region_is_not_lost_to_the_weyl_closure(name, over, boundary):
    with pytest.raises(NoAnswerError, match=f"may end where.*{boundary}"):
        dmodbridge.integrate(fault(f"{name}.toml"), over=over)


def test_the_operators_that_are_tangent_to_a_region_give_its_area():
    tangent = ["u*du + v*dv + x*dx", "u*(du + dx)", "v*(dv + dx)", "(x - u - v)*dx"]
    found = dmodbridge.integrate(ideal(tangent, "u v x"), over="u,v")
    area = found.ideal.field("x") ** 2
    assert found.rank > 0 and not any(operator(area) for operator in found.operators)


def test_macaulay2_gets_a_generic_weight(tmp_path):
    problem = fault("library_skipped.toml")
    answer = dmodbridge.rational_solutions(problem, backend="macaulay2", record=tmp_path)
    assert list(map(str, answer.solutions)) == ["1/(x + y)"]
    replies = [path.read_text() for path in tmp_path.rglob("*.reply")]
    assert any("solutions" in reply for reply in replies)
    assert not any("bounded" in reply for reply in replies)


def test_an_ideal_that_is_not_holonomic():
    # Both coefficients vanish at the origin, where the ideal leaves too many derivatives free.
    rational = ideal(["(t^3 - x^2)*dt + 3*t^2", "(t^3 - x^2)*dx - 2*x"], "t x")
    found = dmodbridge.integrate(rational, over="t")
    assert found.operators == ideal("3*x*dx + 4", "x").generators
    assert "Weyl closure" in str(found)
    with pytest.raises(NoAnswerError, match="not holonomic"):
        dmodbridge.integrate(ideal("dt - dx", "t x"), over="t")


def test_from_eulers_integrand_to_a_number(command, tmp_path):
    equation = tmp_path / "gauss.json"
    arguments = example("gauss_integrand"), "--over", "t", "--format", "json", "-o", equation
    assert command("integrate", *arguments)[0] == 0
    stored = json.loads(equation.read_text())
    assert (stored["variables"], stored["rank"]) == (["x"], 2)
    assert "without boundary terms" in stored["notes"][0]
    found = dmodbridge.evaluate(equation, set="a=1/3,b=1/2,c=4/5", weight=[1], to="1/2", digits=30)
    with mpmath.workdps(40):
        a, b, c = mpmath.mpf(1) / 3, mpmath.mpf(1) / 2, mpmath.mpf(4) / 5
        value = mpmath.mpf(found.values[0].real.mid().str(35, radius=False))
        assert abs(value - mpmath.hyp2f1(a, b, c, 0.5)) < 1e-29
    # The singular ends cost the quadrature most of its working digits.
    with mpmath.workdps(120):
        a, b, c = mpmath.mpf(1) / 3, mpmath.mpf(1) / 2, mpmath.mpf(4) / 5
        integral = mpmath.quad(
            lambda t: t ** (b - 1) * (1 - t) ** (c - b - 1) * (1 - t / 2) ** -a, [0, 1]
        )
        assert abs(value - integral / mpmath.beta(b, c - b)) < 1e-29


@pytest.mark.parametrize(
    ("task", "problem", "options", "words"),
    [
        ("annihilator", example("triangle"), {}, "weyl-closure"),
        ("bernstein-sato", example("triangle"), {}, "b-function"),
        ("bernstein-sato", function("1/x", "x"), {}, "needs a polynomial"),
        ("bernstein-sato", function("exp(x)", "x"), {}, "needs a polynomial"),
        ("integrate", example("gauss_integrand"), {}, "needs --over"),
        ("integrate", example("gauss_integrand"), {"over": "a"}, "--over: .* 'a'"),
        ("integrate", example("gauss_integrand"), {"over": "t,t"}, "twice"),
        ("integrate", example("gauss_integrand"), {"over": "t,x"}, "no variable would be left"),
        ("integrate", example("feynman_bubble"), {}, "boundary terms"),
    ],
)
def test_refusals(task, problem, options, words):
    with pytest.raises((InputError, UnsupportedError), match=words):
        dmodbridge.compute(task, problem, **options)


def test_irrational_roots_cost_only_the_cells_that_fail_on_them():
    report = dmodbridge.check(
        example("irrational_exponents"),
        tasks="b-function,restrict",
        at="x=0",
        weight="1,0",
        backends="native,singular",
    )
    assert [task.verdict for task in report.tasks.values()] == ["agree", "agree"]
    assert report.tasks["b-function"].backends["singular/library"].status == "ok"
    cells = checked("restrict", ideal("theta_x^2 - 2", "x"), "macaulay2", at="x=0").backends
    assert (cells["macaulay2"].status, cells["macaulay2/module"].status) == ("ok", "unsupported")


@pytest.mark.parametrize(("operators", "rank"), [(["2*x*dx - 1", "dy"], 0), (["dx^2", "dy"], 2)])
@pytest.mark.parametrize("at", ["x=0", "x=0,y=0"])
def test_the_zero_module_is_told_from_a_free_one(operators, rank, at):
    cells = checked("restrict", ideal(operators, "x y"), at=at).backends
    assert [cells[f"{name}/module"].answer.rank for name in BOTH.split(",")] == [rank, rank]


@pytest.mark.parametrize("task", ["b-function", "weyl-closure"])
def test_only_a_library_confirms_our_drivers(task):
    report = checked(task, ideal("x*dx*(x*dx - 2) - x^2", "x"))
    assert ("singular", "macaulay2") in report.shared.values()
    assert report.confirmed
    assert all("library" in str(pair.routes) for pair in report.confirmed)


def test_a_library_catches_a_wrong_restriction(monkeypatch):
    monkeypatch.setattr(restrictions, "largest_root", lambda polynomial: -1)
    report = checked("restrict", ideal(["dx^2", "dy - 1"], "x y"), at="x=0")
    assert "rank 2 against 0" in report.difference


def test_integration_confirms_the_system_of_an_euler_integral():
    report = checked("pfaffian", QUADRATIC, "native,singular")
    assert [(pair.routes, pair.what) for pair in report.confirmed] == [
        (("singular", "native"), "the equations of the integral itself")
    ]
    assert checked("pfaffian", example("euler_triangle"), "native,singular").verdict == "agree"


def test_a_wrong_integrand_is_caught(monkeypatch):
    def shifted(integral):
        return integrate.integrand_of(replace(integral, beta=tuple(b + 1 for b in integral.beta)))

    monkeypatch.setattr(integration, "integrand_of", shifted)
    assert "kills the element 1" in checked("pfaffian", QUADRATIC, "native,singular").difference


@pytest.mark.parametrize(
    ("task", "options"), [("annihilator", {}), ("integrate", {"over": "t", "set": "a=1/7,b=1/11"})]
)
def test_a_wrong_exponential_fails_the_certificate(monkeypatch, task, options):
    monkeypatch.setattr(annihilators, "with_derivatives", lambda operator, images: operator)
    report = checked(task, function("t^a*(1 - t)^b*exp(x*t)", "t x", "a b"), **options)
    assert "does not kill the function" in report.difference


def test_a_wrong_reading_of_the_function_is_not_claimed(monkeypatch):
    monkeypatch.setattr(Branches, "exp", lambda self, value: value)
    report = dmodbridge.check(function("exp(x)", "x"), tasks="annihilator", backends=BOTH)
    assert "unconfirmed: the derivatives of the function" in str(report)


def test_a_wrong_polynomial_in_every_script_is_caught(monkeypatch):
    real = Wire._terms
    monkeypatch.setattr(Wire, "_terms", lambda *given: real(*given)[:1])
    assert checked("bernstein-sato", example("cusp_power")).verdict == "disagree"
