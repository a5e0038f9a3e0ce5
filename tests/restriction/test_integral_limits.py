import pytest
from known import ROOT

import dmodbridge
from dmodbridge import matrix, restrict
from dmodbridge.errors import InputError, NoAnswerError

SUNRISE = ROOT / "examples/sunrise.toml"
EQUATION_5_1 = [
    [1, 1, 1, 1, 1, 1, 1, 1, 1, 1],
    [1, 1, 1, 0, 0, 0, 0, 0, 1, 0],
    [1, 0, 0, 1, 1, 1, 0, 0, 1, 1],
    [0, 0, 0, 1, 0, 0, 1, 1, 0, 1],
    [0, 1, 0, 0, 1, 0, 1, 0, 1, 0],
    [0, 0, 1, 0, 0, 1, 0, 1, 0, 1],
]


def test_the_sunrise_at_equal_masses_has_the_relations_5_83():
    answer = restrict(SUNRISE, at="z1=z2=z3", symmetric=True, component=4)
    equation_5_83 = [
        [1, -1, 0, 0, 0, 0, 0],
        [1, 0, -1, 0, 0, 0, 0],
        [0, 0, 0, 0, 1, -1, 0],
        [0, 0, 0, 0, 1, 0, -1],
    ]
    q = "(z3*(z3 - 1)*(9*z3 - 1))"
    last = [
        f"2*(1 - eps)^2/(z3*{q})",
        f"-(2*eps - 1)*(3*eps - 2)*(3*z3 - 1)/{q}",
        f"-(45*eps*z3^2 - 30*eps*z3 + eps - 18*z3^2 + 10*z3)/{q}",
    ]
    assert answer.relations == matrix(equation_5_83, "z3", "eps").rref()[0]
    assert list(map(str, answer.symmetry_relations)) == ["F1 - F3", "F2 - F3", "F5 - F7", "F6 - F7"]
    assert list(map(str, answer.basis)) == ["F1", "F4", "F5"]
    assert answer.matrices["z3"] == matrix([["2*(1 - eps)/z3", 0, 0], [0, 0, 3], last], "z3", "eps")


def test_the_component_must_exist_and_survive():
    bhabha = ROOT / "examples/bhabha_box.toml"
    with pytest.raises(InputError, match="--component: there is no component 6"):
        restrict(bhabha, symmetric=True, component=6)
    with pytest.raises(NoAnswerError, match="vanishes"):
        restrict(bhabha, at="z1=0", symmetric=True)


def test_the_n_box_goes_from_rank_9_to_3_by_the_gauge_route():
    values, basis = "eps=2/7,delta=3/11", "1,dz,dz^2"
    variables = [*(f"z{i}" for i in range(1, 10)), "z"]
    free = dmodbridge.gkz_system(EQUATION_5_1, ["eps", *["-eps*delta"] * 5], variables, "eps,delta")
    simplex = "z1=1,z2=1,z3=1,z4=1,z5=1,z9=1"
    answer = restrict(free, at="z6=z7=z8=1", order=0, basis=basis, set=f"{values},{simplex}")
    direct = dmodbridge.pfaffian(ROOT / "examples/euler_nbox.toml", basis=basis, set=values)
    assert (len(answer.components), answer.rank, answer.relations.height) == (9, 3, 6)
    assert answer.system == direct.system


def test_a_basis_of_factors_of_the_integrand():
    def integral(polynomial, variables):
        return dmodbridge.euler_integral(polynomial, "x", ["a", "b"], variables, "a, b")

    basis = "x^2/g, x^3/g^2"
    answer = restrict(integral("1 + x + z*x^2 + w*x^3", "z, w"), at="w=0", basis=basis)
    assert answer.system == dmodbridge.pfaffian(integral("1 + x + z*x^2", "z"), basis=basis).system


def test_a_family_with_masters_is_named_by_them():
    family = ROOT / "examples/feynman_bhabha_box.toml"
    answer = restrict(family, at="z1=0", log=True, set="eps=2/7")
    assert [(str(s.exponent), s.log_power) for s in answer.sectors] == [("0", 0), ("-2/7", 1)]
    assert (1, 1, 1, 1) in answer.basis
    assert answer.to_dict()["sectors"][1]["basis"][0] == "1/z1*j(1, 0, 0, 0)"
    again = restrict(family, at="z1=0", set="eps=2/7", basis=list(map(str, answer.basis))[::-1])
    assert again.basis == answer.basis[::-1]


@pytest.mark.parametrize(
    ("operators", "at", "holomorphic"),
    [
        (["x*dx - 2", "dy"], "x=0", True),
        (["x*dx + 1", "dy"], "x=0", False),
        (["x*dx - 1", "y*dy - 1"], "x=0,y=0", True),
        (["(x + y)*dx + 1", "dx - dy"], "x=0,y=0", False),
        (["(x + y)*dx - 1", "(x + y)*y*dy + x"], "x=0,y=0", False),
    ],
)
def test_check_compares_the_two_kinds_only_without_poles(operators, at, holomorphic):
    problem = dmodbridge.ideal(operators, "x, y")
    report = dmodbridge.check(problem, at=at, tasks="restrict", backends="native")
    cells = report.tasks["restrict"].backends
    assert cells["native/gauge"].answer.rank == 1
    assert cells["native"].answer.rank == int(holomorphic)
    assert any("not compared" in note for note in report.tasks["restrict"].notes) != holomorphic
    # Unless the b-function gave the rank, both rest on the same exponents and confirm nothing.
    by_b_function = any("b-function" in note for note in cells["native"].answer.notes)
    assert report.verdict == ("agree" if by_b_function and holomorphic else "unchecked")


def test_check_takes_both_tasks_unasked():
    problem = ROOT / "examples/gauss_resonant.toml"
    assert {"restrict", "normal-form"} <= {
        *dmodbridge.check(problem, at="x=0", backends="native").tasks
    }
    assert not {"restrict", "normal-form"} & {*dmodbridge.check(problem, backends="native").tasks}
