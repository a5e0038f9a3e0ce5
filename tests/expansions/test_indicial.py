import pytest
import sympy

import dmodbridge
from dmodbridge import ideal, indicial
from dmodbridge.tasks.indicial import LeadTerms


def test_triangle_has_one_exponent_four_times():
    answer = indicial("examples/triangle.toml", weight=[-1, 0, 1])
    data = answer.to_dict()
    assert (data["exponents"], data["multiplicities"]) == ([["-1", "0", "0"]], [4])
    x1, x2, x3 = sympy.symbols("x1:4")
    u, v = sympy.log(x2) - sympy.log(x1), sympy.log(x3) - sympy.log(x1)
    for solution, expected in zip(answer.solutions, [1, u, v, u * v], strict=True):
        assert sympy.expand(solution.to_sympy() * x1 - expected) == 0


def test_irrational_exponents():
    data = indicial("examples/irrational_exponents.toml", weight=[1, 1]).to_dict()
    assert data["exponents"] == [["-sqrt(2)/2"] * 2, ["sqrt(2)/2"] * 2, ["1", "1/2"]]


def test_exponents_depend_on_parameters():
    data = indicial("examples/gauss_resonant.toml", weight=[-1]).to_dict()
    assert data["exponents"] == [["-a"], ["-b"]]


@pytest.mark.parametrize(
    ("operators", "exponents", "multiplicity"),
    [
        (["theta_x^2 - 2", "(theta_y^2 - 3)^2"], 4, 2),
        (["theta_x^2 - 2", "theta_y^2 - 8"], 4, 1),
        (["theta_x^2 + theta_x + a", "theta_y^2 + 1"], 4, 1),
        (["(theta_x^2 - 5)^2", "theta_y - theta_x^2"], 2, 2),
    ],
)
def test_quadratic_exponents_solve_their_equations(operators, exponents, multiplicity):
    problem = ideal(operators, "x,y", "a")
    answer = indicial(problem, weight=[1, 1])
    assert answer.multiplicities == (multiplicity,) * exponents
    assert "RootOf" not in str(answer)
    for solution in answer.solutions:
        function = solution.to_sympy()
        for operator in problem.generators:
            assert (
                sympy.expand(sympy.powsimp(sympy.expand(operator.apply(function) / function))) == 0
            )


def test_roots_of_higher_degree_are_numbered_as_documented():
    answer = indicial(ideal("theta_x^3 - 2", "x"), weight=[1])
    values = {str(entry): complex(entry) for (entry,) in answer.exponents}
    size = 2 ** (1 / 3)
    expected = [size, size * complex(-1, -(3**0.5)) / 2, size * complex(-1, 3**0.5) / 2]
    assert [values[f"RootOf(z^3 - 2, {k})"] for k in range(3)] == pytest.approx(expected)
    for (entry,) in answer.exponents:
        assert complex(entry.to_sympy().eval_approx(15)) == pytest.approx(complex(entry))


def test_exponents_that_need_a_splitting_field():
    answer = indicial(ideal(["theta_x^3 - 2", "theta_y^3 - 2"], "x,y"), weight=[1, 1])
    points = [tuple(map(complex, exponent)) for exponent in answer.exponents]
    assert len({str([f"{z:.6f}" for z in point]) for point in points}) == 9
    assert [z**3 for point in points for z in point] == pytest.approx([2] * 18)


def test_no_exponents_and_infinitely_many():
    assert indicial(ideal("x^2*dx + 1", "x"), weight=[1]).exponents == ()
    assert indicial(ideal("dx", "x,y"), weight=[1, 1]).to_dict()["exponents"] is None


def test_a_weight_on_a_wall_is_refused():
    with pytest.raises(dmodbridge.NoAnswerError, match="generic"):
        indicial("examples/triangle.toml", weight=[0, 0, 1])


def lead_terms(problem, weight):
    report = dmodbridge.check(problem, tasks="indicial", weight=weight, backends="native,macaulay2")
    return report.verdict, report.tasks["indicial"].backends["macaulay2/css"]


@pytest.mark.parametrize(
    ("problem", "weight", "count"),
    [
        ("examples/triangle.toml", [-1, 0, 1], 4),
        ("examples/appell_f2.toml", [1, 1], 4),
        (ideal(["(2*theta_x + 1)^3*theta_x", "(theta_y + 2*theta_x - 1)^3"], "x,y"), [1, 1], 12),
    ],
)
def test_solutions_span_those_of_css_lead_term(problem, weight, count):
    verdict, cell = lead_terms(problem, weight)
    assert (verdict, len(cell.answer.solutions)) == ("agree", count)


def test_css_lead_term_is_left_out_where_it_fails():
    assert lead_terms("examples/irrational_exponents.toml", [1, 1])[1].status == "unsupported"
    curved = ideal(["theta_x^2 - theta_y", "theta_y^2"], "x,y")
    assert lead_terms(curved, [1, 1])[0] == "agree"
    assert str(indicial(curved, weight=[1, 1]).solutions[2]) == "log(x)^2 + 2*log(y)"


def test_other_lead_terms_are_a_difference():
    ours = indicial(ideal(["theta_x^2", "theta_y"], "x,y"), weight=[1, 1])
    other = indicial(ideal(["theta_x", "theta_y^2"], "x,y"), weight=[1, 1])
    assert LeadTerms(ours.solutions[::-1])._difference(ours) is None
    assert "log(x)" in LeadTerms(other.solutions)._difference(ours)
