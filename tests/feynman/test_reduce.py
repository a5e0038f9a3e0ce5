"""Reductions against closed forms and other programs' numbers, and how they are written."""

import json
from fractions import Fraction

import pytest
from known import example

import dmodbridge as dm

# The banana at p^2 = -3 and eps = 1/1000, by AMFlow, as kept in BootLoops-ai/amflow-cpp.
BANANA = {
    (1, 1, 1, 0): "1.001273129948634596113888886196747142274e9",
    (1, 1, 1, 1): "2.005218556248967828469512100924830161485e9",
    (1, 1, 1, 2): "1.000854548135506333525946754944946787872e9",
    (1, 1, 1, 3): "-834764.3272413271566442471293896581477020",
    (1, 1, 2, 2): "3.330905245914191429101525546290700429565e8",
}


def test_the_five_values_of_the_banana_fit_four_masters():
    integrals = [(*indices, 0, 0, 0, 0, 0) for indices in BANANA]
    answer = dm.reduce(example("feynman_banana_numerator"), integrals, set="s=-3,eps=1/1000")
    assert len(answer.masters) == 4
    *others, last = map(Fraction, BANANA.values())
    rows = answer.coefficients
    (weights,) = rows.select([4]) @ rows.select(range(4)).inverse()
    fitted = sum(w.as_fraction() * value for w, value in zip(weights, others, strict=True))
    assert abs(fitted / last - 1) < 1e-30


@pytest.mark.parametrize(
    ("propagators", "loops", "integral", "masters", "expected"),
    [
        # Heavy-quark effective theory, where I(1,1) is a constant times m^(d - 3).
        (["k^2", "k*v + m"], "k", (1, 2), [(1, 1)], ["(2*eps - 1)/m"]),
        (["k^2 - m", "k^2 - 1"], "k", (1, 1), [(1, 0), (0, 1)], ["1/(m - 1)", "1/(1 - m)"]),
        (
            ["k^2 - m", "l^2 - m", "(k + l)^2"],
            "k, l",
            (1, 1, 1),
            [(1, 1, 0)],
            ["(1 - eps)/((1 - 2*eps)*m)"],
        ),
        (["k^2 - m", "l^2 - 1"], "k, l", (2, 3), [(1, 1)], ["-eps*(1 - eps)^2/(2*m)"]),
        # The massless kite is a sunrise and a square of bubbles.
        (
            ["k^2", "(k + v)^2", "l^2", "(l + v)^2", "(k - l)^2"],
            "k, l",
            (1, 1, 1, 1, 1),
            [(1, 0, 0, 1, 1), (1, 1, 1, 1, 0)],
            ["2*(2 - 3*eps)*(1 - 3*eps)/eps^2", "(1 - 2*eps)/eps"],
        ),
    ],
)
def test_closed_forms(propagators, loops, integral, masters, expected):
    family = dm.feynman_integral(
        propagators, loops=loops, externals="v", kinematics={"v^2": 1}, variables="m"
    )
    found = dm.reduce(family, [integral], masters=masters).coefficients
    assert found == dm.matrix([expected], "m", "eps")


def test_many_dots_and_numerators():
    """With T the tadpole, I(a, -b) is an average of (m + s + 2 k*p)^b, and T(a) is a Γ ratio."""
    answer = dm.reduce(example("feynman_bubble"), [(12, 0), (1, -2)])
    s, eps = map(answer.coefficients.field, ("s", "eps"))
    tadpole = eps**0
    for n in range(1, 12):
        tadpole *= (2 - eps - n) / n
    assert answer.coefficients.rows == ((tadpole, 0), ((1 + s) ** 2 + 4 * s / (4 - 2 * eps), 0))


def test_a_file_of_integrals_and_the_keys(command, tmp_path):
    (path := tmp_path / "wanted.txt").write_text("# dots\r\nbubble[2,0]\r\n0, 1\r\n")
    code, output, _ = command(
        "reduce", example("feynman_bubble"), "--integrals", path, "--format", "json"
    )
    found = json.loads(output)
    assert (code, found["integrals"], found["masters"]) == (0, [[2, 0], [0, 1]], [[1, 0], [1, 1]])
    assert found["coefficients"] == [["-eps + 1", "0"], ["0", "0"]]
    assert found["propagators"] == ["k^2 - 1", "(k + p)^2"]


def test_rules_and_statements_keep_the_names_of_symbols_apart(command):
    family = dm.feynman_integral(["k^2 - j*m_1"], loops="k", variables="j, m_1")
    answer = dm.reduce(family, "2;0")
    assert answer.to_mathematica().endswith(
        "{\n  j1[2] -> -(eps - 1)/(j*m$1)*j1[1],\n  j1[0] -> 0\n}"
    )
    assert answer.to_form().endswith("id j1(2) =\n  + j1(1)*rat(-eps + 1, j*[m_1]);\nid j1(0) = 0;")
    asked = "reduce", example("feynman_bubble"), "--integrals", "2,0", "--format", "form"
    assert command(*asked)[1].endswith("id j(2,0) =\n  + j(1,0)*rat(-eps + 1, 1);\n")


@pytest.mark.parametrize(
    ("integrals", "message"),
    [
        ("1,1", "one index for each"),
        ("1,1,1,1,0", "propagator 4 is a numerator only"),
        ("1,x,1", "expected indices"),
        ("1,1,1000", "limit"),
        ("nowhere.txt", "nowhere.txt"),
    ],
)
def test_bad_integrals(integrals, message):
    with pytest.raises(dm.InputError, match=f"--integrals: .*{message}"):
        dm.reduce(example("graph_sunrise"), integrals)
