"""Native restriction of ideals to hyperplanes and points."""

import json
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known import example

import dmodbridge
from dmodbridge import runners
from dmodbridge.algebra import FunctionField, LeftIdeal, Operator
from dmodbridge.errors import EngineUnavailableError, LimitError, NoAnswerError, UnsettledError

CUSP = ["2*y*dx + 3*x^2*dy", "2*x*dx + 3*y*dy - 3"]


@pytest.fixture(autouse=True)
def no_engines(monkeypatch):
    def absent(program, *arguments, **options):
        raise EngineUnavailableError("no engine in this test")

    monkeypatch.setattr(runners, "run_script", absent)
    monkeypatch.setattr(runners, "locate", absent)


def restrict(problem, at, variables="x,y", parameters=(), **options):
    if isinstance(problem, list):
        problem = dmodbridge.ideal(problem, variables, parameters)
    return dmodbridge.restrict(problem, at=at, backend="native", **options)


def names(answer):
    return [str(element) for element in answer.basis]


def matrix(answer, rows):
    field = answer.system.field
    return dmodbridge.matrix(rows, field.variables, field.parameters)


def gauss(a, b, c, y="y"):
    """The matrix of Gauss's equation in the basis 1, dy."""
    below = f"({y}*(1 - {y}))"
    return [[0, 1], [f"({a})*({b})/{below}", f"((({a}) + ({b}) + 1)*{y} - ({c}))/{below}"]]


def test_example_4_6_with_irrational_exponents():
    answer = restrict(example("irrational_exponents"), "x=0")
    assert names(answer) == ["dx"]
    assert answer.matrices["y"] == matrix(answer, [["1/(2*y)"]])


def test_example_4_8_at_a_point():
    answer = restrict(CUSP, "x=1,y=2")
    assert (names(answer), answer.variables) == (["1"], ())
    assert restrict(CUSP, "x=1,y=1").rank == restrict(CUSP, "x=0,y=0").rank == 0


def test_example_4_13_gives_equation_4_22(command):
    code, out, _ = command("restrict", example("appell_f2"), "--at", "x=0", "--format", "json")
    found = json.loads(out)
    assert (code, found["rank"], found["basis"]) == (0, 2, ["1", "dy"])
    symbols = found["variables"], found["parameters"]
    expected = [[0, 1], ["-b2*a/(y*(y - 1))", "(-(a + b2 + 1)*y + c2)/(y*(y - 1))"]]
    assert dmodbridge.matrix(found["matrices"]["y"], *symbols) == dmodbridge.matrix(
        expected, *symbols
    )
    assert any("random point" in note for note in found["notes"])


@pytest.mark.parametrize(
    "options", [{"at": "z1=z2=z3=z4=z5=1"}, {"at": "z5=1", "set": "z1=1,z2=1,z3=1,z4=1"}]
)
def test_example_c_4_drops_from_rank_3_to_2(options):
    answer = restrict(example("gkz_triangle"), **options)
    slope = "(-b1 + b2 + b3 + 2*b4 - 1)*z6 + 2*b1 - b2 - b3 - 2*b4 + 1"
    row = ["b4*(b1 - b2 - b3 - b4)/(z6*(z6 - 1))", f"({slope})/(z6*(z6 - 1))"]
    assert names(answer) == ["1", "dz6"]
    assert answer.matrices["z6"] == matrix(answer, [[0, 1], row])


def test_rank_0_is_an_ordinary_answer(command, tmp_path):
    path = tmp_path / "pole.toml"
    path.write_text('variables = ["x", "y"]\noperators = ["x*dx + 1", "dy"]\n')
    code, out, _ = command("restrict", path, "--at", "x=0", "--format", "json")
    found = json.loads(out)
    assert (code, found["rank"], found["basis"], found["matrices"]) == (0, 0, [], {"y": []})


def test_solutions_may_begin_at_a_high_power():
    answer = restrict(["(x - 2)*dx - 40", "y*dy - e"], "x=2", parameters="e")
    assert names(answer) == ["dx^40"]
    assert answer.matrices["y"] == matrix(answer, [["e/y"]])
    assert names(restrict(["x*dx - 12", "y*dy - 5"], "x=0,y=0")) == ["dx^12*dy^5"]


def test_a_logarithm_at_a_high_power_removes_a_solution():
    # The coefficient of x^40 solves Gauss's equation with a + 40. The series from x^0 gets a
    # logarithm there, unless it ends before.
    blocked = restrict(example("appell_f2"), "x=0", set="c1=-39,b1=1/5,a=1/3")
    assert names(blocked) == ["dx^40", "dx^40*dy"]
    assert blocked.matrices["y"] == matrix(blocked, gauss("1/3 + 40", "b2", "c2"))
    ending = restrict(example("appell_f2"), "x=0", set="c1=-39,b1=-3,a=1/3")
    assert names(ending) == ["1", "dy", "dx^40", "dx^40*dy"]


def test_poles_that_cancel_on_each_line_do_not_count():
    # The solutions are 1/x + 1 and y/x. For each y, one combination of them has no pole.
    operators = ["dy^2", "x*(x + 1)*dx + 1 + x*y*dy"]
    ideal = dmodbridge.ideal(operators, "x,y")
    x, y = map(ideal.field, "xy")
    assert not any(g(f) for g in ideal.generators for f in (1 / x + 1, y / x))
    assert restrict(ideal, "x=0").rank == 0


def test_irregular_systems_keep_their_formal_power_series():
    assert restrict(["x^2*dx - 1", "dy"], "x=0").rank == 0
    euler = restrict(["x^2*dx^2 + (3*x - 1)*dx + 1", "dy - y"], "x=0")
    assert (names(euler), euler.matrices["y"]) == (["1"], matrix(euler, [["y"]]))


def test_a_slanted_hyperplane():
    # The solution (x - y - 1)^3*x^e is a cube across the line, times (y + 1)^e on it.
    operators = ["(x - y - 1)*dy + 3", "x*(dx + dy) - e"]
    answer = restrict(operators, "x=y+1", parameters="e")
    assert names(answer) == ["dx^3"]
    assert answer.matrices["y"] == matrix(answer, [["e/(y + 1)"]])


def test_outside_the_singular_locus_it_is_the_pfaffian_system():
    basis = "1,dx,dy,dx*dy"
    answer = restrict(example("appell_f2"), "x=2*y+3", basis=basis)
    whole = dmodbridge.pfaffian(example("appell_f2"), basis=basis).system
    field = answer.system.field
    assert answer.system == whole.substitute({"x": 2 * field("y") + 3}, field)


def test_three_variables_to_a_plane_and_to_a_line():
    plane = restrict(example("lauricella_fc"), "z=0")
    values = "a=1/2,b=1/3,c1=1/5,c2=1/7"
    assert plane.system == dmodbridge.pfaffian(example("appell_f4"), set=values).system
    line = restrict(example("lauricella_fc"), ["x=0", "y=0"])
    assert line.matrices["z"] == matrix(line, gauss("1/2", "1/3", "1/11", "z"))


def test_a_smooth_point_of_the_singular_locus():
    assert names(restrict(example("appell_f4"), "x=1/4,y=1/4")) == ["1", "dx", "dy"]


def test_a_named_basis():
    answer = restrict(example("appell_f2"), "x=0", basis="1,theta_y")
    expected = [[0, "1/y"], ["a*b2/(1 - y)", "((a + b2)*y + 1 - c2)/(y*(1 - y))"]]
    assert answer.matrices["y"] == matrix(answer, expected)
    assert names(restrict(CUSP, "x=1,y=2", basis="dy")) == ["dy"]
    for basis, cause in (("1,x*dy", "combination"), ("1", "the rank is 2"), ("1,1/x", "pole")):
        with pytest.raises(NoAnswerError, match=cause):
            restrict(example("appell_f2"), "x=0", basis=basis)


def test_a_pole_that_shows_only_at_a_high_order():
    # y/(y + x^7) is a power series on a general line through 0. The ideal is not holonomic.
    assert restrict(["(y + x^7)*dx + 7*x^6", "y*(y + x^7)*dy - x^7"], "x=0,y=0").rank == 0


def test_infinite_rank():
    assert restrict(["2*x*dx - 1"], "x=0").rank == 0
    for operators in (["dx"], ["dy"]):
        with pytest.raises(UnsettledError, match="may be infinite"):
            restrict(operators, "x=0")


def test_huge_exponents_are_not_taken_for_generic_ones():
    assert restrict(["x*dx + 10^30", "dy"], "x=0").rank == 0
    with pytest.raises(LimitError, match=str(10**30)):
        restrict(["x*dx - 10^30", "dy"], "x=0")


FIELD = FunctionField(("x", "y"))
X, Y = FIELD("x"), FIELD("y")
FACTORS = (X, Y, X + Y - 1, X * Y - 2)
POWERS = st.sampled_from([0, 1, 2, 3, -1, -2, Fraction(1, 2), Fraction(-5, 3)])


@settings(max_examples=25)
@given(st.tuples(*[POWERS] * 4), st.sampled_from([(0, None), (None, 0), (0, 0), (0, 1), (1, 2)]))
def test_a_product_of_powers_stays_where_it_is_holomorphic(powers, place):
    pairs = list(zip(FACTORS, powers, strict=True))
    operators = [
        Operator.derivative(FIELD, name) - sum(e * f.diff(name) / f for f, e in pairs)
        for name in "xy"
    ]
    values = {name: value for name, value in zip("xy", place, strict=True) if value is not None}
    through = [e for f, e in pairs if not f.substitute(values)]
    at = [f"{name}={value}" for name, value in values.items()]
    answer = restrict(LeftIdeal(FIELD, operators), at)
    holomorphic = all(e >= 0 and e == int(e) for e in through)
    assert [element.order for element in answer.basis] == [sum(through)] * holomorphic
    for name in answer.variables * holomorphic:
        slope = sum(e * f.diff(name) / f for f, e in pairs)
        assert answer.matrices[name][0, 0] == slope.substitute(values, answer.system.field)
