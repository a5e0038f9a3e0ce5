import json
from collections import Counter

import pytest
from known import ROOT

import dmodbridge
from dmodbridge import matrix, normal_form, pfaffian_system
from dmodbridge.algebra import Matrix
from dmodbridge.connections.laurent import pole_order
from dmodbridge.connections.normal_form import moser_reduce, nonresonant_form
from dmodbridge.errors import InputError, LimitError, NoAnswerError

BHABHA = ROOT / "examples/bhabha_box.toml"


def exponents(answer):
    return Counter(map(str, answer.exponents))


def assert_gauge_identity(system, answer):
    gauge = answer.gauge
    assert gauge @ answer.inverse_gauge == Matrix.identity(system.field, system.rank)
    for name, original in system.matrices.items():
        assert original @ gauge - gauge.diff(name) == gauge @ answer.matrices[name]


def test_bhabha_box_has_the_gauge_of_5_22(command):
    code, out, _ = command("normal-form", BHABHA, "--at", "z1=0", "--format", "json")
    answer = json.loads(out)
    assert code == 0
    assert [answer["gauge"][i][i] for i in range(5)] == ["z1", "1", "1", "1", "1"]
    assert sum(entry != "0" for row in answer["gauge"] for entry in row) == 5
    assert answer["exponents"] == ["0", "0", "0", "-eps", "-eps"]


def test_it_ends_on_a_half_integer_exponent():
    system = pfaffian_system({"x": [["1/(2*x)", 0], [0, 0]]})
    answer = normal_form(system, at="x=0")
    assert answer.system == system
    assert exponents(answer) == {"0": 1, "1/2": 1}


@pytest.mark.parametrize(
    ("at", "expected"),
    [
        ("x=0", ["0", "-c"]),
        ("x=1", ["0", "-a - b + c"]),
        ("x=infinity", ["a", "b"]),
        ("x=1/4", "00"),
    ],
)
def test_gauss_has_the_exponents_of_its_riemann_scheme(at, expected):
    gauss = dmodbridge.ideal("x*(1 - x)*dx^2 + (c - (a + b + 1)*x)*dx - a*b", "x", "a, b, c")
    answer = normal_form(gauss, at=at)
    assert exponents(answer) == Counter(expected)
    assert_gauge_identity(dmodbridge.pfaffian(gauss).system, answer)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("at", "zero"), [("x=y+1", "x-y-1"), ("x=a", "x-a"), ("2*x+y=0", "2*x+y")])
def test_slanted_hyperplanes_after_a_random_gauge(at, zero, seed, random_gauge):
    t = matrix([[zero]], "x, y", "a")[0, 0]
    residue = matrix([["a", 1, 0], [0, "a", 0], [0, 0, "-7/3"]], "x, y", "a")
    plain = dmodbridge.PfaffianSystem(t.field, {v: residue * (t.diff(v) / t) for v in "xy"})
    system = plain.gauge(random_gauge(3, [t], seed))
    answer = normal_form(system, at=at)
    assert exponents(answer) == {"a": 2, "-1/3": 1}
    assert_gauge_identity(system, answer)
    assert all(dict(p.factors()).get(t, 0) >= -1 for p in answer.matrices["x"].entries() if p)


@pytest.mark.parametrize(
    ("indicial", "expected"),
    [
        ("(theta_x^2 - 2)*((theta_x - 3)^2 - 2)", {"sqrt(2)": 2, "-sqrt(2)": 2}),
        ("(theta_x^2 - a)*(theta_x + 5)", {"sqrt(a)": 1, "-sqrt(a)": 1, "0": 1}),
        ("(a*theta_x - 1)*(a*theta_x - 1 - 4*a)", {"1/a": 2}),
        ("theta_x*(theta_x - 40)*(theta_x + 1/2)", {"0": 2, "1/2": 1}),
    ],
)
def test_exponents_an_integer_apart_become_equal(indicial, expected):
    answer = normal_form(dmodbridge.ideal(f"{indicial} - x", "x", "a"), at="x=0")
    assert exponents(answer) == expected
    assert pole_order(answer.matrices["x"], "x") == 1


def test_exponents_of_higher_degree_need_no_radicals():
    answer = normal_form(dmodbridge.ideal("theta_x^3 - theta_x - 1 - x", "x"), at="x=0")
    roots = list(map(complex, answer.exponents))
    assert len(set(roots)) == 3
    assert all(abs(z**3 - z - 1) < 1e-9 for z in roots)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("size", "power"), [(1, 3), (2, 1), (2, 4), (3, 4), (4, 3), (4, 9)])
def test_the_lowest_pole_order_is_given_by_the_slope(size, power, seed, random_gauge):
    """Solutions of θⁿf = f/xᵏ grow like exp(x^(−k/n)), so the order is 1 + ⌈k/n⌉."""
    system = dmodbridge.pfaffian(dmodbridge.ideal(f"x^{power}*theta_x^{size} - 1", "x")).system
    system = system.gauge(random_gauge(size, [system.field("x")], seed))
    lowest = 1 - (-power // size)
    reduced = moser_reduce(system.matrices["x"], "x")
    assert pole_order(reduced.matrix, "x") == lowest
    assert system.gauge(reduced.gauge).matrices["x"] == reduced.matrix
    with pytest.raises(NoAnswerError, match=rf"irregular at x = 0.* is {lowest}$"):
        normal_form(system, at="x=0")


def test_irregular_at_infinity_has_exit_code_2(command, tmp_path):
    (tmp_path / "airy.toml").write_text('variables = ["x"]\noperators = ["dx^2 - x"]\n')
    code, out, err = command("normal-form", tmp_path / "airy.toml", "--at", "x=infinity")
    assert (code, out) == (2, "")
    assert "irregular at x = infinity" in err
    assert err.strip().endswith("is 3")


@pytest.mark.parametrize("seed", range(4))
def test_gauges_of_the_trivial_system_are_undone(seed, random_gauge):
    trivial = pfaffian_system({"x": [[0] * 6] * 6})
    system = trivial.gauge(random_gauge(6, [trivial.field("x")], seed))
    form, found = nonresonant_form(system.matrices["x"], "x")
    assert pole_order(form.matrix, "x") == 0
    assert [(roots.mean, count) for roots, count in found.items()] == [(0, 6)]


def test_a_block_triangular_system_stays_so():
    rows = [["1/x", "1/x^3", "1/x^4"], [0, "a/x", "1/x^2"], [0, "x", "2/x"]]
    answer = normal_form(pfaffian_system({"x": rows}, "a"), at="x=0")
    assert answer.matrices["x"].select([1, 2], [0]).is_zero()


def test_the_result_is_a_problem_that_is_already_normal(command, tmp_path):
    saved = tmp_path / "normal.toml"
    assert (
        command("normal-form", BHABHA, "--at", "z1=-1/4", "--format", "toml", "-o", saved)[0] == 0
    )
    again = normal_form(saved, at="4*z1+1=0")
    assert again.gauge == Matrix.identity(again.gauge.field, 5)


def test_refusals():
    with pytest.raises(InputError, match="one hyperplane"):
        normal_form(BHABHA, at=["z1=0", "z2=0"])
    with pytest.raises(LimitError, match="shifted by"):
        normal_form(pfaffian_system({"x": [["10^9/x", 1], [1, 0]]}), at="x=0")


def test_other_exponents_are_a_difference():
    one, other = (normal_form(pfaffian_system({"x": [[f"1/({n}*x)"]]}), at="x=0") for n in (2, 3))
    assert "1/2 against 1/3" in one._difference(other)
