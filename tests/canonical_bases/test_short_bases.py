"""A family's canonical basis is short, has uniform weight, and obeys its equation."""

import json
import pickle
from dataclasses import replace

import mpmath
import pytest
import sympy
from known import example

import dmodbridge
from dmodbridge import CertificateError, NoAnswerError, epsilon_form
from dmodbridge.canonical_bases import gauges
from dmodbridge.engines.native import canonical_bases as route


def graph(tmp_path, variables, edges, kinematics, parameters=(), dimension="4 - 2*eps"):
    legs = ", ".join(f"p{k + 1} = {k}" for k in range(max(max(e[:2]) for e in edges) + 1))
    path = tmp_path / "graph.toml"
    path.write_text(
        f"variables = {json.dumps(variables)}\nparameters = {json.dumps(['eps', *parameters])}\n"
        f'[graph]\nedges = {json.dumps(edges)}\ndimension = "{dimension}"\nlegs = {{ {legs} }}\n'
        "[graph.kinematics]\n" + "".join(f'"{k}" = "{v}"\n' for k, v in kinematics.items())
    )
    return path


def number(ball):
    return mpmath.mpc(*(part.mid().str(30, radius=False) for part in (ball.real, ball.imag)))


def expansions(family, found, to, order, digits=20):
    """Of the basis times exp(γε) for each loop, at each point."""
    measure = f"exp({len(family.problem.loops)}*EulerGamma*eps)"
    values = family.evaluate(
        to=to, integrals=found.basis, order=order, digits=digits, times=measure
    )
    points = getattr(values, "points", None) or [values]
    return [[{k: number(x) for k, x in each.items()} for each in p.expansions] for p in points]


@pytest.mark.parametrize("parameters", [(), ("m",)], ids=["m = 1", "m a parameter"])
def test_the_bubble_with_two_masses(tmp_path, parameters):
    m = parameters[0] if parameters else "1"
    path = graph(tmp_path, ["s"], [[0, 1, m], [0, 1, m]], {"p1^2": "s"}, parameters)
    found, four = epsilon_form(path, roots=True), "4*m" if parameters else "4"
    assert list(map(str, found.basis)) == ["eps*j(2, 0)", f"eps*sqrt(s*(s - {four}))*j(2, 1)"]
    assert list(map(str, found.letters)) == [f"s - {four}", "(s - r1)/(s + r1)"]
    assert [abs(x.as_fraction()) for m in found.residues for x in m.entries() if x] == [1, 1]


@pytest.mark.parametrize("dimension", ["2 - 2*eps", "4 - 2*eps", "6 - 2*eps"])
def test_the_massless_sunrise_is_a_pure_ratio_of_gamma_functions(tmp_path, dimension):
    """Γ(1 − ε)³·Γ(1 + 2ε)/Γ(1 − 3ε) has uniform weight."""
    path = graph(tmp_path, ["s"], [[0, 1, "0"]] * 3, {"p1^2": "s"}, dimension=dimension)
    family, gamma = dmodbridge.family(path), mpmath.gamma
    [[series]] = expansions(family, family.epsilon_form(), "s=-1", 4)
    with mpmath.workdps(30):
        expected = mpmath.taylor(
            lambda e: (
                gamma(1 - e) ** 3
                * gamma(1 + 2 * e)
                / gamma(1 - 3 * e)
                * mpmath.exp(2 * mpmath.euler * e)
            ),
            0,
            4,
        )
    assert min(series) == 0
    assert all(abs(series[n] / series[0] - expected[n]) < 1e-12 for n in range(5))


def test_the_double_box_has_single_integrals_and_smirnovs_expansion():
    """−4 + 5·L·ε − (2L² − 5π²/2)·ε² with L = log z, from hep-ph/9905323."""
    family = dmodbridge.family(example("feynman_double_box"))
    found = family.epsilon_form()
    assert [len(element.terms) for element in found.basis] == [1] * 8
    assert max(abs(x.as_fraction()) for m in found.residues for x in m.entries()) <= 18
    [all_series] = expansions(family, found, "z=2", 2)
    assert min(min(series) for series in all_series) == 0
    [top] = [
        s
        for s, e in zip(all_series, found.basis, strict=True)
        if e.terms[0][1] == (1,) * 7 + (0, 0)
    ]
    log = mpmath.log(2)
    expected = [-4, 5 * log, 5 * mpmath.pi**2 / 2 - 2 * log**2]
    assert all(abs(top[n] / top[0] * -4 - expected[n]) < 1e-12 for n in range(3))


@pytest.fixture(scope="module")
def pentagon():
    return epsilon_form(example("feynman_pentagon"), roots=True)


def test_the_pentagon_has_the_gram_root_and_21_letters(pentagon):
    s12, s23, s34, s45, s15 = sympy.symbols("s12 s23 s34 s45 s15")
    s13, s14, s24 = s45 - s12 - s23, s23 - s45 - s15, s15 - s23 - s34
    gram = sympy.Matrix(
        [[0, s12, s13, s14], [s12, 0, s23, s24], [s13, s23, 0, s34], [s14, s24, s34, 0]]
    )
    assert sympy.expand(pentagon.roots["r1"].to_sympy() - gram.det()) == 0
    assert (pentagon.rank, len(pentagon.roots), len(pentagon.letters)) == (11, 1, 21)
    assert sorted(len(element.terms) for element in pentagon.basis) == [1] * 10 + [6]


def test_the_gauge_takes_the_masters_system_to_the_form():
    path = example("feynman_bhabha_box")
    found, system = epsilon_form(path, roots=True), dmodbridge.pfaffian(path).system
    field = found.gauge.field
    wider = dmodbridge.PfaffianSystem(
        field, {v: m.map(field, field) for v, m in system.matrices.items()}
    )
    assert wider.gauge(found.gauge) == found.system
    assert found.inverse_gauge == found.gauge.inverse()


def test_a_huge_gauge_is_left_out_only_with_roots(monkeypatch):
    monkeypatch.setattr(gauges, "_MOST_TERMS", 0)
    path = example("feynman_double_box")
    found = epsilon_form(path, roots=True)
    assert (found.gauge, found.inverse_gauge) == (None, None)
    assert "gauge" not in found.to_dict() and "left out" in found.notes[-1]
    assert pickle.loads(pickle.dumps(found)).to_json() == found.to_json()
    assert epsilon_form(path).gauge.rank() == 8


def test_latex_lists_the_basis_the_letters_and_sparse_matrices(pentagon):
    text = pentagon.to_latex()
    assert all(part in text for part in ("g_{11}", r"\sqrt{", "W_{21}", "M_{21}", "E_{11,11}"))
    assert "array" not in text


FAULTS = {
    "a matrix": (lambda f: replace(f, letters={k: m * 2 for k, m in f.letters.items()}), "obey"),
    "the sign of a root": (lambda f: replace(f, roots=(*f.roots[:-1], -f.roots[-1])), "obey"),
    "an element twice": (
        lambda f: replace(f, sums=[f.sums[0], f.sums[0], *f.sums[2:]]),
        "no basis",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_corrupted_basis_is_caught(monkeypatch, fault):
    real, (change, sign) = route.family_form, FAULTS[fault]
    monkeypatch.setattr(route, "family_form", lambda *given: change(real(*given)))
    with pytest.raises(CertificateError, match=sign):
        epsilon_form(example("feynman_bhabha_box"), roots=True)


def test_a_box_with_four_off_shell_legs_is_refused_in_a_few_words(tmp_path):
    names = ["s", "t", "a", "b", "c", "d"]
    squares = ["(p1+p2)^2", "(p2+p3)^2", "p1^2", "p2^2", "p3^2", "(p1+p2+p3)^2"]
    edges = [[k, (k + 1) % 4, "0"] for k in range(4)]
    path = graph(tmp_path, names, edges, dict(zip(squares, names, strict=True)))
    with pytest.raises(NoAnswerError, match=r"half-integers\. --roots allows") as caught:
        epsilon_form(path)
    assert len(str(caught.value)) < 300
    # Four triangles and the box have a root each.
    assert len(epsilon_form(path, roots=True).roots) == 5


def test_an_elliptic_sector_is_refused_and_named():
    block = r"\(proven\): in the block of rows 2, 3 \(j\(1,1,1,0,0\), j\(2,1,1,0,0\)\)"
    with pytest.raises(NoAnswerError, match=f"with square roots {block}.*elliptic"):
        epsilon_form(example("graph_sunrise"), roots=True)


def test_a_basis_from_the_system_has_the_same_letters():
    path = example("feynman_bhabha_box")
    short, long = (epsilon_form(path, roots=True, from_system=flag) for flag in (False, True))
    assert (short.letters, short.roots) == (long.letters, long.roots)
    assert not any("normalised" in note for note in long.notes)


def test_a_family_in_an_odd_dimension_is_not_called_normalised(tmp_path):
    path = graph(tmp_path, ["s"], [[0, 1, "1"]] * 2, {"p1^2": "s"}, dimension="3 - 2*eps")
    assert any("not normalised" in note for note in epsilon_form(path, roots=True).notes)


def test_a_relation_that_the_search_brings_out_removes_a_master(tmp_path):
    """Only seeds with two numerators in the top sector of this three-loop vertex show it."""
    path = tmp_path / "vertex.toml"
    path.write_text(
        'variables = ["m", "s"]\nparameters = ["eps"]\n[graph]\ndimension = "4 - 2*eps"\n'
        'edges = [[0, 1, "0"], [0, 2, "0"], [1, 2, "m"], [1, 3, "m"], [2, 5, "m"], [0, 3, "0"], '
        '[0, 4, "0"], [5, 4, "m"]]\nlegs = { p1 = 3, p2 = 5, p3 = 4 }\n'
        'kinematics = { "p1^2" = "m", "(p1+p2)^2" = "m", "p2^2" = "s" }\n'
    )
    listed, found = dmodbridge.masters(path).masters, epsilon_form(path, roots=True, set="m=1")
    assert set(found.original_basis) < set(listed) and found.rank == len(listed) - 1
    assert any("further identities relate" in note for note in found.notes)
    assert dmodbridge.pfaffian(path, basis=found.basis, set="m=1").matrices == found.matrices


@pytest.fixture(scope="module")
def light_by_light():
    family = dmodbridge.family(example("feynman_light_by_light"))
    return family, family.epsilon_form(roots=True)


def test_light_by_light_has_four_roots_and_short_elements(light_by_light):
    """The roots are those of Caron-Huot and Henn (arXiv:1404.2922)."""
    found, (s, t) = light_by_light[1], sympy.symbols("s t")
    expected = (
        s * (s - 4),
        t * (t - 4),
        s * t * (s * t - 4 * s - 4 * t),
        s * (s * (t - 1) ** 2 - 4 * t**2),
    )
    assert {square.to_sympy() for square in found.roots.values()} == set(
        map(sympy.expand, expected)
    )
    assert found.rank == 29
    assert max(len(element.terms) for element in found.basis) <= 6
    numbers = [x.as_fraction() for matrix in found.residues for x in matrix.entries()]
    assert max(abs(x.numerator) * x.denominator for x in numbers) <= 12


def test_a_fixed_invariant_leaves_a_form_with_the_root_of_a_number():
    """At t = −3, the root of t·(t − 4) is that of 21."""
    found = epsilon_form(example("feynman_light_by_light"), roots=True, set="t=-3")
    assert found.rank == 29 and 21 in found.roots.values()


STEP, ORDER, BOTH_SIDES = sympy.Rational(1, 10**5), 4, (-3, 7)


@pytest.fixture(scope="module")
def around_two_points(light_by_light):
    to = ";".join(f"s={s + k * STEP},t=-2" for s in BOTH_SIDES for k in (-1, 0, 1))
    values = expansions(*light_by_light, to, ORDER, 13)
    return dict(zip(BOTH_SIDES, (values[:3], values[3:]), strict=True))


@pytest.mark.parametrize("s", BOTH_SIDES, ids=["below the threshold", "above it"])
def test_light_by_light_obeys_its_equation_order_by_order(light_by_light, around_two_points, s):
    """The central difference of each order is the matrix times the order before."""
    found, (before, there, after) = light_by_light[1], around_two_points[s]
    assert min(min(series) for series in there) == 0
    point = {"s": s, "t": -2, "eps": 1}
    point |= {
        name: sympy.sqrt(square.to_sympy().subs(point)) for name, square in found.roots.items()
    }
    matrix = [
        [complex(x.to_sympy().subs(point)) if x else 0 for x in row] for row in found.matrices["s"]
    ]
    for power in range(ORDER + 1):
        for row, low, high in zip(matrix, before, after, strict=True):
            slope = (high.get(power, 0) - low.get(power, 0)) / float(2 * STEP)
            total = sum(x * series.get(power - 1, 0) for x, series in zip(row, there, strict=True))
            assert abs(slope - total) < 1e-6
    assert abs(after[-1][ORDER] - before[-1][ORDER]) > 1e-6
    assert (abs(there[-1][ORDER].imag) > 1e-3) == (s > 4)


@pytest.mark.parametrize("name", ["feynman_bubble", "feynman_double_box"])
def test_only_samples_of_the_same_system_are_resumed(tmp_path, name):
    problem, options = example(name), {"masters": "auto", "checkpoint": tmp_path}
    dmodbridge.pfaffian(example("graph_sunrise"), checkpoint=tmp_path)
    short = epsilon_form(problem, **options)
    assert short == epsilon_form(problem, masters="auto")
    begun = epsilon_form(problem, from_system=True, **options)
    resumed = epsilon_form(problem, **options)
    assert resumed == begun and any("went on from them" in note for note in resumed.notes)
    assert epsilon_form(problem, roots=True, **options).basis == short.basis
