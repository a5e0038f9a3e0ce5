"""Limits of whole sums, wide scans, thresholds, and points that have no value."""

import json
import pickle
import subprocess
import sys
import threading

import psutil
import pytest
from known import fault
from laurent import coefficients, within_radius
from mpmath import euler, gamma, log, mpf, sqrt, workdps

import dmodbridge as dm
from dmodbridge.values.isolation import each_or_its_error

BUBBLE, TWO_MASSES = fault("bubble.toml"), fault("two_masses.toml")


@pytest.mark.parametrize(
    "where",
    [
        {"to": "s=-1", "set": "eps=0"},
        {"to": "s=-1,eps=0"},
        {"to": "s=-1", "change": "eps=2-d/2", "set": "d=4"},
    ],
)
def test_the_limit_is_that_of_the_whole_sum(where):
    sums = "(d - 3)*j(1,1) - j(2,0); (4 - d)*j(1,1)"
    if "change" not in where:
        sums = "(1 - 2*eps)*j(1,1) - j(2,0); 2*eps*j(1,1)"
    difference, residue = dm.evaluate(BUBBLE, integrals=sums, **where).values
    assert within_radius(difference, -2 * log(2)) and within_radius(residue, 2)


def test_a_pole_of_a_weight_may_cancel_at_any_dimension():
    """The reduction of j(2,0) is (1 - eps)*j(1,0), and j(1,0) is -Γ(eps - 1)."""
    text = "(j(2,0) - 12/13*j(1,0))/(13*eps - 1)"
    (value,) = dm.evaluate(BUBBLE, to="s=-1", set="eps=1/13", integrals=text).values
    assert within_radius(value, gamma(mpf(1) / 13 - 1) / 13)


def test_an_index_keeps_its_meaning_when_symbols_are_set():
    path, nu = fault("added_numerator.toml"), "1,1,1,1,-1"
    late = dm.evaluate(path, integrals=nu, to="a=1,b=0,c=0", order=-2)
    early = dm.evaluate(path, integrals=nu, to="a=1", set="b=0,c=0", order=-2)
    for answer in (late, early):
        assert within_radius(answer.expansions[0][-2], 1.5)
        assert "completed with the numerators" in str(answer)


def finite_part(s, a):
    """Of the bubble: -γ - ∫ log(s·x² + (a - 1 - s)·x + 1 - i0) dx."""
    with workdps(200):
        s = mpf(s) + 1j * mpf(10) ** -110
        b = mpf(a) - 1 - s
        roots = [(-b + sign * sqrt(b**2 - 4 * s)) / (2 * s) for sign in (1, -1)]
        return -euler - sum((1 - r) * log(1 - 1 / r) - 1 for r in roots)


@pytest.mark.parametrize(
    "points", [[("1e-6", "1"), ("1e10", "1")], [("4.000000000001", "1")], [("2", "1e-16")]]
)
def test_wide_scans_and_points_beside_a_threshold(points):
    answer = dm.evaluate(TWO_MASSES, to=";".join(f"s={s},a={a}" for s, a in points))
    for point, found in zip(points, answer.points, strict=True):
        assert within_radius(found.expansions[0][0], finite_part(*point))


def test_a_bad_point_is_named_and_costs_only_itself(command):
    to = "s=3,a=1;s=1,a=1e-300;s=5,a=1"
    code, output, error = command("evaluate", TWO_MASSES, "--to", to, "--format", "json")
    assert code == 2 and "point 2" in error and "scales" in error
    assert ["error" in point for point in json.loads(output)["points"]] == [False, True, False]
    answer = dm.evaluate(TWO_MASSES, to=to)
    assert within_radius(answer.points[2].expansions[0][0], finite_part(5, 1))
    assert [bool(point.error) for point in answer.points] == [False, True, False]
    assert not hasattr(answer.points[1], "expansions") and "point 2" in answer.notes[-1]
    assert pickle.loads(pickle.dumps(answer)) == answer


def test_a_fault_of_all_points_is_not_sought_at_each():
    calls = []

    def failing(points):
        calls.append(points)
        raise dm.NoAnswerError("the family is at fault")

    with pytest.raises(dm.NoAnswerError, match=r"^the family"):
        each_or_its_error(failing, range(10_000))
    assert len(calls) < 20


def test_a_scaleless_integral_is_zero():
    (series,) = dm.evaluate(fault("kite.toml"), integrals="1,1,1,0,0", to="s=-1").expansions
    assert series == {0: 0}


@pytest.mark.parametrize(
    "options", [{"to": "s=5+I/10^400"}, {"to": "s=3", "integrals": "j(1,1)/eps^5000"}]
)
def test_what_would_never_end_is_refused(options):
    with pytest.raises(dm.LimitError):
        dm.evaluate(BUBBLE, timeout=60, **options)


def test_a_tiny_energy_is_only_a_factor():
    """Two static lines in a chain are two one-loop integrals in a row."""

    def loop(static, light, e):
        half = 2 - e
        above = gamma(static + 2 * light - 2 * half) * gamma(half - light)
        return above / (gamma(static) * gamma(light))

    def chain(e):
        inner = 2 + 2 - (4 - 2 * e)
        # The inner loop leaves a power of 2·k·p + w, which joins the outer line.
        return -loop(2, 1, e) * loop(1 + inner, 3, e) * mpf(10) ** (40 * (3 + 4 * e))

    answer = dm.evaluate(fault("static_chain.toml"), integrals="3,1,1,2", to="w=-1e-40", timeout=60)
    found = {power: complex(value) for power, value in answer.expansions[0].items()}
    true = {power: complex(value) for power, value in coefficients(chain, (-2, -1, 0)).items()}
    assert found == pytest.approx(true, rel=1e-14)


def test_many_calls_start_no_more_threads_and_keep_no_memory():
    def run(count):
        for _ in range(count):
            dm.evaluate(BUBBLE, to=3)
        return threading.active_count(), psutil.Process().memory_info().rss

    (threads, before), (later, after) = run(10), run(50)
    assert later <= threads and after - before < 12e6


def test_a_forked_child_has_threads_of_its_own():
    program = (
        "import dmodbridge, os, sys; value = lambda: dmodbridge.evaluate(sys.argv[1], to=3)\n"
        "first = value()\n"
        "os._exit(os.wait()[1] != 0 if os.fork() else value() != first)"
    )
    assert subprocess.run([sys.executable, "-c", program, BUBBLE], timeout=60).returncode == 0


def test_an_answer_lacks_the_attributes_of_another_shape():
    value, series = dm.evaluate(BUBBLE, to="s=3,eps=1/7"), dm.evaluate(BUBBLE, to=3)
    several = dm.evaluate(BUBBLE, to="s=2,eps=1/7;s=3,eps=1/7")
    names = ("values", "matrix", "expansions")
    had = [[hasattr(answer, name) for name in names] for answer in (value, series, several)]
    assert had == [[True, True, False], [False, False, True], [False, False, False]]
    with pytest.raises(dm.InputError, match="several points"):
        assert several.matrix
