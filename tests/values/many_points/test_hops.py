"""Long lists of points, against closed forms and against the route of single points."""

import json
import pickle
from fractions import Fraction
from itertools import product
from random import Random

import mpmath
import numpy
import pytest
from distributed import LocalCluster
from known import ROOT, example, fault
from laurent import within_radius
from mpmath import gamma, hyp2f1, mpf

import dmodbridge as dm
from dmodbridge.algebra import FunctionField, Matrix
from dmodbridge.engines.native import integral_values
from dmodbridge.values.many_points import chunks, hoppers, surveys
from dmodbridge.values.many_points.equations import FlatFamily

BUBBLE, TWO_MASSES = fault("bubble.toml"), fault("two_masses.toml")
FAMILIES = ROOT / "tests" / "values" / "families"
HALVES = [Fraction(k, 2) for k in range(-6, 24)]


def grid(**axes):
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def bubble(lines, invariant="s", variables="s, a", **more):
    kinematics = {"p^2": invariant}
    return dm.feynman_integral(
        lines, loops="k", externals="p", kinematics=kinematics, variables=variables, **more
    )


def finite_part(s, a):
    """Of the bubble with the squared masses a and 1: −γ − ∫ log(s·x² + (a − 1 − s)·x + 1 − i0)."""
    with mpmath.workdps(400):
        s, a = mpmath.mpmathify(s) + 1j * mpf(10) ** -110, mpmath.mpmathify(a)
        a, b = a - 1j * mpf(10) ** -100, a - 1j * mpf(10) ** -100 - 1 - s
        roots = [(-b + sign * mpmath.sqrt(b**2 - 4 * s)) / (2 * s) for sign in (1, -1)]
        return 2 - mpmath.euler - sum((1 - x) * mpmath.log(1 - 1 / x) for x in roots)


@pytest.fixture
def by_lines(monkeypatch):
    """The points that went by the route of single points."""
    seen, route = [], integral_values.answers_at

    def watched(*arguments):
        seen.extend(arguments[-1])
        return route(*arguments)

    monkeypatch.setattr(integral_values, "answers_at", watched)
    return seen


def assert_as_single_points(problem, points, count=50, **options):
    """At random points of the list, the value is that of the point alone with more digits."""
    answer, family = dm.evaluate(problem, to=points, digits=10, **options), dm.family(problem)
    for k in Random(0).sample(range(len(points)), min(count, len(points))):
        try:
            single = family.evaluate(to=points[k], digits=16, **options)
        except dm.DmodbridgeError:
            assert answer.points[k].error, points[k]
        else:
            assert not answer.points[k].error, points[k]
            assert answer.points[k]._difference(single) is None, points[k]
    return answer


def test_a_grid_across_thresholds_and_on_them(by_lines):
    points = grid(s=HALVES, a=[Fraction(1, 4), 1, 2, 4, -1])
    answer = dm.evaluate(TWO_MASSES, to=points, digits=20)
    assert not by_lines
    for point, found in zip(points, answer.points, strict=True):
        value = found.expansions[0][0]
        assert within_radius(value, finite_part(**point)) and value.rad() < 1e-20, point


@pytest.mark.parametrize(
    ("problem", "points", "count"),
    [
        (example("graph_sunrise"), grid(s=[Fraction(k, 4) for k in range(-12, 48)]), 50),
        (example("feynman_crossed_boxes"), grid(s=range(-3, 4), t=range(-3, 4)), 12),
        (FAMILIES / "crossed_box.toml", grid(s=[-3, -1, 2, 5], t=[-4, "-1/2", "3/2", 4]), 4),
    ],
    ids=["elliptic", "several families", "no Euclidean region"],
)
def test_points_of_a_grid_have_the_values_of_single_points(problem, points, count):
    assert_as_single_points(problem, points, count)


def test_widths_and_the_opposite_i0(by_lines):
    points = grid(s=range(-1, 10), a=[2, 1 - 0.125j, 4 - 1e-9j])
    mirrored = [{"s": point["s"], "a": point["a"].conjugate()} for point in points]
    usual = dm.evaluate(TWO_MASSES, to=points)
    opposite = dm.evaluate(bubble(["k^2 - a", "(k+p)^2 - 1"], i0="-"), to=mirrored)
    assert not any(point["s"] for point in by_lines)
    for point, one, other in zip(points, usual.points, opposite.points, strict=True):
        true = finite_part(point["s"], mpmath.mpc(str(point["a"].real), str(point["a"].imag)))
        assert within_radius(one.expansions[0][0], true)
        assert within_radius(other.expansions[0][0], -true.conjugate())


def test_a_wall_whose_side_is_unknown_is_not_crossed():
    """At x = −1 the invariant turns back, so the two sides have the opposite i0 in x."""
    family = bubble(["k^2 - 1", "(k+p)^2 - 1"], "-(1 - x)^2/x", "x")
    points = [Fraction(k, 4) for k in range(-12, 13)]
    for x, found in zip(points, dm.evaluate(family, to=points).points, strict=True):
        if x:
            assert within_radius(found.expansions[0][0], finite_part(-((1 - x) ** 2) / x, 1))
        else:
            assert "has a pole there" in found.error


def test_a_phase_space_is_zero_below_its_threshold_and_has_no_value_at_a_negative_mass():
    family = bubble(["k^2 - 1", "(p - k)^2 - a"], cuts=[1, 2])
    points = grid(s=HALVES, a=[-1, Fraction(1, 4), 2])
    answer = dm.evaluate(family, to=points, set="eps=0")
    for point, found in zip(points, answer.points, strict=True):
        s, a = map(mpmath.mpmathify, point.values())
        if a < 0:
            assert "negative squared mass" in found.error
        elif s > (1 + mpmath.sqrt(a)) ** 2:
            volume = mpmath.sqrt((s - 1 - a) ** 2 - 4 * a) / (8 * mpmath.pi * s)
            assert within_radius(found.values[0], volume), point
        else:
            assert found.values[0] == 0, point


def test_poles_that_move_with_eps_are_passed(monkeypatch, by_lines):
    derive = FlatFamily.equations

    def in_a_worse_basis(flat, sampling):
        """The weight goes into the last master, whose boundary value gets it too."""
        masters, system, rows = derive(flat, sampling)
        s, eps = map(flat.field, ("s", "eps"))
        gauge = Matrix(flat.field, [[1, 0], [0, (5 * eps - 5) / (2 * s - 7 + 3 * eps)]])
        return type(derive(flat, sampling))(masters, system.gauge(gauge), rows @ gauge)

    def plan(family, masters, points, sampling):
        s, eps = map(family.field, ("s", "eps"))
        (first, ((_, last),)) = masters[0]
        weighted = [[first, [((2 * s - 7 + 3 * eps) / (5 * eps - 5), last)]]]
        return usual_plan(family, weighted, points, sampling)

    usual_plan = surveys.family_plan
    monkeypatch.setattr(FlatFamily, "equations", in_a_worse_basis)
    monkeypatch.setattr(surveys, "family_plan", plan)
    answer = dm.evaluate(BUBBLE, to=HALVES)
    assert not by_lines
    for s, found in zip(HALVES, answer.points, strict=True):
        assert within_radius(found.expansions[0][0], finite_part(s, 0))


def test_points_beside_a_threshold_gain_precision(by_lines):
    near = [4 + Fraction(sign, 10**k) for k in (3, 12, 25) for sign in (1, -1)]
    points = grid(s=[*near, Fraction(1, 10**18), 10**12, *range(5, 15)], a=[1])
    answer = dm.evaluate(TWO_MASSES, to=points, integrals="1,1;2,1", digits=12)
    assert not by_lines
    for point, found in zip(points, answer.points, strict=True):
        plain, dotted = (series[0] for series in found.expansions)
        with mpmath.workdps(200):
            step = Fraction(1, 10**70)
            slope = (finite_part(point["s"], 1 + step) - finite_part(point["s"], 1)) * 10**70
        assert within_radius(plain, finite_part(**point)), point
        assert abs(complex(dotted) / complex(slope) - 1) < 1e-12, point


def test_one_value_of_eps():
    eps = mpf(1) / 1000
    answer = dm.evaluate(BUBBLE, to=HALVES, set="eps=1/1000", digits=25)
    for s, found in zip(HALVES, answer.points, strict=True):
        true = gamma(eps) / (1 - eps) * hyp2f1(1, eps, 2 - eps, mpmath.mpmathify(s) + 1e-55j)
        assert within_radius(found.values[0], true) and found.values[0].rad() < 1e-25


@pytest.mark.parametrize(
    "options",
    [
        {"set": "eps=0", "integrals": "j(1,1) - j(2,0); eps*j(1,1)/s"},
        {"times": "exp(EulerGamma*eps)*(s + 1)*a^eps/eps", "order": 1},
        {"integrals": "eps*sqrt(s*(s - 4))*j(2,1) + sqrt(a)*j(1,0)/(s - 3)", "order": 2},
        {"integrals": "(Nc^2 - 1)/Nc*s*j(1,1) + I*Nc*j(2,0) + k*p*j(1,2)"},
        {"integrals": "j(1,1)/(eps - (s - 5 + 1e-9)); j(0,2)"},
        {"integrals": "j(1+eps,1)"},
    ],
    ids=["limit", "times", "roots", "kept symbols", "a pole near eps = 0", "general index"],
)
def test_sums_and_factors(options):
    assert_as_single_points(TWO_MASSES, grid(s=range(-1, 9), a=[1, 2]), **options)


def test_points_on_a_line_need_one_variable(monkeypatch):
    fields, derive = [], FlatFamily.equations
    monkeypatch.setattr(FlatFamily, "equations", lambda *a: fields.append(a[0].field) or derive(*a))
    points = [{"s": 60, "m12": k, "m22": k, "m32": 2 * k + 1} for k in range(20)]
    assert_as_single_points(FAMILIES / "sunrise.toml", points, 3)
    assert fields == [FunctionField(("m12",), ("eps",))]


def test_equations_that_would_be_too_long_are_not_derived(monkeypatch, by_lines):
    monkeypatch.setattr("dmodbridge.values.many_points.equations._MOST_TERMS", 1000)
    points = grid(s=[-1, 60], m12=[1, 2], m22=[3, 5], m32=[5, 7])
    answer = dm.evaluate(FAMILIES / "sunrise.toml", to=points)
    assert len(by_lines) == len(points)
    # From the check files of LINE (arXiv:2501.01943), at s = 60 and the squared masses 2, 3, 5.
    assert (
        abs(complex(answer.points[12].expansions[0][0]) - (65.5287223437023 - 17.58371010882413j))
        < 1e-12
    )


def test_the_store_of_finished_points_is_bounded(monkeypatch):
    monkeypatch.setattr(hoppers, "_KEPT_MASTERS", 1)
    evaluator = dm.evaluator(BUBBLE, digits=8)
    for s in range(200):
        last = evaluator(s + 0.5)
    assert within_radius(last.expansions[0][0], finite_part(199.5, 0))
    assert len(evaluator._usual[0]._hops.survey.hopper(0)._finished) < 100


@pytest.fixture
def table(tmp_path):
    rows = [f"{s / 8},{1 + s % 3}" for s in range(-20, 280)]
    rows[7], rows[200] = "=cmd(),1", "1,1e-300"
    (tmp_path / "points.csv").write_text("\n".join(["s,a", *rows]))
    return tmp_path / "points.csv"


def test_a_long_table_in_each_format(table, command):
    asked = "evaluate", TWO_MASSES, "--to", table, "--integrals", "-j(1,1)", "--digits", 8
    answer = dm.evaluate(TWO_MASSES, to=table, integrals="-j(1,1)", digits=8)
    assert [k for k, point in enumerate(answer.points) if point.error] == [7, 200]
    assert pickle.loads(pickle.dumps(answer)) == answer
    for format, text in ("json", answer.to_json()), ("text", str(answer)):
        code, output, error = command(*asked, "--format", format)
        assert (code, output) == (2, text + "\n") and "point 8 (s=" in error
    code, output, error = command(*asked, "--format", "csv")
    assert output == answer.to_csv() and "note: the radii are estimates" in error
    header, *rows = (line.split(",") for line in output.splitlines())
    assert header[:3] == ["s", "a", "re -j(1 1) eps^-1"] and header[-1] == "error"
    assert "expected a number" in rows[7][-1] and rows[7][:3] == ["nan", "1", "nan"]
    assert not any(text[:1] in tuple("=+-@") for text in (*header, *(row[-1] for row in rows)))
    numbers = numpy.loadtxt(output.splitlines(), delimiter=",", skiprows=1, usecols=range(8))
    for s, a, _, _, _, re, im, radius in numpy.delete(numbers, [7, 200], 0)[::20]:
        assert abs(complex(re, im) + finite_part(s, a)) <= radius + 1e-15 < 1e-8


def test_a_list_is_recorded_checked_and_resumed(table, tmp_path, monkeypatch):
    options = {"to": table, "digits": 8}
    answer = dm.evaluate(TWO_MASSES, **options, record=tmp_path / "run", checkpoint=tmp_path / "c")
    report = dm.check(TWO_MASSES, **options, tasks="evaluate", backends="native")
    assert report.verdict == "agree" and "12 points" in json.dumps(report.to_dict())
    with monkeypatch.context() as patch:
        patch.setattr(chunks, "_call", None)
        assert dm.evaluate(TWO_MASSES, **options, checkpoint=tmp_path / "c") == answer
    table.unlink()
    assert dm.rerun(tmp_path / "run").verdict == "agree"


def test_a_cluster_gives_the_same_digits(table):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        answer = dm.evaluate(TWO_MASSES, to=table, scheduler=cluster.scheduler_address)
    assert answer == dm.evaluate(TWO_MASSES, to=table)


def test_an_euler_integral_goes_point_by_point(tmp_path):
    """∫ dx/(1 + z·x)² is 1/z."""
    (path := tmp_path / "z.csv").write_text("z\n" + "\n".join(map(str, range(1, 261))))
    integral = dm.euler_integral("1 + z*x", over="x", beta=[-2, -1], variables="z")
    values = [point.values[0] for point in dm.evaluate(integral, to=path).points]
    assert all(within_radius(value, mpf(1) / z) for z, value in enumerate(values, 1))
