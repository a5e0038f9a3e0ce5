"""A family that remembers gives the same answers as one that does not, for less work."""

import copy
import pickle
from concurrent.futures import ThreadPoolExecutor
from random import Random

import mpmath
import pytest
from flint import ctx
from known import ROOT, example, fault
from laurent import assert_series
from mpmath import gamma, hyp2f1, mpf

import dmodbridge
from dmodbridge import EngineTimeoutError, InputError, NoAnswerError, family
from dmodbridge.feynman.ibp import relations
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.values import anchors, joined_lines

BUBBLE, SUNRISE = example("feynman_bubble"), example("graph_sunrise")
BOX = ROOT / "tests" / "values" / "families" / "box.toml"


@pytest.fixture(autouse=True)
def high_precision():
    with mpmath.workdps(60), ctx.workprec(300):
        yield


@pytest.fixture
def calls(monkeypatch):
    """Starts to count the calls of a function, in a list that it returns."""

    def counted(owner, name):
        real, seen = getattr(owner, name), []
        monkeypatch.setattr(owner, name, lambda *a, **k: seen.append(a) or real(*a, **k))
        return seen

    return counted


def bubble(s):
    """With the masses 1 and 0, and s + i0."""
    s = mpmath.mpc(s, 1e-70)
    return lambda eps: gamma(eps) / (1 - eps) * hyp2f1(1, eps, 2 - eps, s)


def massless_box(s, t):
    """Bern, Dixon and Kosower, hep-ph/9306240, for negative s and t."""
    s, t = mpf(s), mpf(t)

    def value(eps):
        front = 2 * gamma(1 + eps) * gamma(1 - eps) ** 2 / gamma(1 - 2 * eps) / (eps**2 * s * t)
        ratios = (
            (x, mpmath.mpc(1 + x / y, sign * 1e-70)) for x, y, sign in ((s, t, 1), (t, s, -1))
        )
        return front * sum((-x) ** -eps * hyp2f1(1, -eps, 1 - eps, z) for x, z in ratios)

    return value


@pytest.mark.parametrize("points", [(-2, 3, 7, -0.5), (5, -3, 0.5, 1000)])
def test_later_points_need_no_new_boundary(points, calls):
    kept, joins, steps = family(BUBBLE), calls(joined_lines, "_joined"), []
    for s in points:
        assert_series(kept.evaluate(to=s, order=1).expansions[0], bubble(s))
        steps.append(len(joins))
    assert steps == [1] * len(points)


def test_the_boundary_values_are_kept_for_each_eps(calls):
    kept, samples = family(BUBBLE), calls(joined_lines.IntervalIntegrals, "__call__")
    kept.evaluate(to=3)
    assert (first := len(samples))
    assert_series(kept.evaluate(to=4).expansions[0], bubble(4))
    assert len(samples) == first
    assert_series(kept.evaluate(to=4, digits=30).expansions[0], bubble(4), 30)


def test_a_new_direction_needs_no_new_identities(calls):
    kept, learned = family(BOX), calls(relations.Relations, "__init__")
    for number, (s, t) in enumerate([(-1, -3), (-2, -5), (-7, -2), (-1, -1), (-40, -3)]):
        (series,) = kept.evaluate(to={"s": s, "t": t, "a": 0, "b": 0}).expansions
        assert_series(series, massless_box(s, t))
        assert number < 2 or not learned
        learned.clear()


@pytest.mark.parametrize("seed", range(3))
def test_the_order_of_the_questions_changes_no_digit(seed):
    """Masses vanish or are equal at random, and the points lie on either side of thresholds."""
    random, kept = Random(seed), family(BOX)
    for _ in range(5):
        point = {name: random.choice([-3, -1, 1, 4, 9]) for name in "st"}
        point |= {name: random.choice([0, 1, 1, 2]) for name in "ab"}
        asked = {"to": point, "integrals": [random.choice([(1, 1, 1, 1), (2, 1, 1, 1)])]}
        assert kept.evaluate(**asked)._difference(dmodbridge.evaluate(BOX, **asked)) is None


def test_a_way_from_a_kept_point_that_fails_costs_only_time(monkeypatch):
    def refuse(*given):
        raise NoAnswerError("no way")

    kept = family(BUBBLE)
    kept.evaluate(to=-1)
    monkeypatch.setattr(anchors.KeptValues, "__call__", refuse)
    assert_series(kept.evaluate(to=3).expansions[0], bubble(3))


def test_a_line_that_is_dearer_than_a_new_boundary_is_not_taken(calls, monkeypatch):
    monkeypatch.setattr(anchors, "_BYTES_FOR_WORK", 10**9)
    kept, lines = family(BOX), calls(anchors.DirectionalEquations, "along")
    for s, t in [(-1, -3), (-2, -5)]:
        (series,) = kept.evaluate(to={"s": s, "t": t, "a": 0, "b": 0}).expansions
        assert_series(series, massless_box(s, t))
    assert not lines


def test_a_line_of_a_list_may_lie_in_a_pole_of_the_rows():
    first, second = dmodbridge.evaluate(fault("two_tadpoles.toml"), to="m=1/2;m=0").points
    tadpoles = [mpf(1) / 2, mpmath.mpc(-0.5, -1e-70)]
    assert_series(
        first.expansions[0],
        lambda eps: (gamma(eps - 1) * (tadpoles[0] ** (1 - eps) - tadpoles[1] ** (1 - eps))) ** 2,
    )
    assert second.expansions[0][0] == 0


def test_all_tasks_share_one_set_of_identities(calls):
    path = example("feynman_double_box")
    asked = [
        ("masters", {}),
        ("reduce", {"integrals": [(1, 1, 1, 1, 1, 1, 2, -1, 0)]}),
        ("pfaffian", {}),
        ("pfaffian", {"masters": "auto"}),
        ("epsilon_form", {"masters": "auto", "from_system": True}),
    ]
    plain = [getattr(dmodbridge, name)(path, **options) for name, options in asked]
    kept, learned = family(path), calls(relations.Relations, "__init__")
    reconstructions = calls(Coordinates, "matrix")
    for (name, options), answer in zip(asked, plain, strict=True):
        assert getattr(kept, name)(**options).to_json() == answer.to_json()
    assert (len(learned), len(reconstructions)) == (1, 3)
    short = kept.epsilon_form(masters="auto")
    assert len(learned) == 1
    assert short.to_json() == dmodbridge.epsilon_form(path, masters="auto").to_json()


def test_a_repeated_question_is_not_asked_again():
    kept = family(BUBBLE)
    first = kept.reduce([(2, 0)])
    assert kept.reduce("2,0") is first
    assert dmodbridge.reduce(kept, [(2, 0)]) is first
    assert str(kept.reduce([(2, 0)], set="eps=1/7").coefficients) == "[[6/7, 0]]"
    assert kept.reduce([(2, 0)], seed=1) is not first


def test_a_file_of_integrals_is_read_again(tmp_path):
    kept, listed = family(BUBBLE), tmp_path / "list.txt"
    for indices in ((2, 0), (3, 0)):
        listed.write_text(f"j{list(indices)}\n")
        assert kept.reduce(listed).integrals == (indices,)


def test_identities_that_relate_two_masters_are_not_kept(calls, monkeypatch):
    monkeypatch.setattr(relations.Relations, "is_as_new", lambda self: False)
    kept, learned = family(BUBBLE), calls(relations.Relations, "__init__")
    assert kept.reduce([(2, 0)]).masters == kept.reduce([(3, 0)]).masters
    assert len(learned) == 2


def test_every_function_takes_it(tmp_path):
    kept, plain = family(BUBBLE), dmodbridge.load(BUBBLE)
    assert isinstance(kept, dmodbridge.Problem) and kept.problem == plain
    assert dmodbridge.dumps(kept) == dmodbridge.dumps(plain)
    assert dmodbridge.rank(kept) == dmodbridge.rank(plain)
    for task, options in (("landau", {}), ("restrict", {"at": "s=1", "log": True})):
        assert dmodbridge.compute(task, kept, **options) == dmodbridge.compute(
            task, plain, **options
        )
    assert dmodbridge.substitute(kept, "s=2").problem == dmodbridge.substitute(plain, "s=2")
    assert family(kept).problem == family(kept.masters()).problem == plain
    kept.pfaffian()
    kept.pfaffian(record=tmp_path / "record")
    assert dmodbridge.rerun(tmp_path / "record").verdict == "agree"
    kept.evaluate(to=3)
    answer = kept.evaluate(to=3, checkpoint=tmp_path / "samples")
    assert answer == dmodbridge.evaluate(plain, to=3) and any((tmp_path / "samples").iterdir())


def test_check_takes_nothing_from_the_memory(calls):
    kept = family(BUBBLE)
    kept.masters()
    learned = calls(relations.Relations, "__init__")
    assert dmodbridge.check(kept, tasks="masters", backends="native").verdict == "agree"
    assert len(learned) == 2


def test_threads_share_the_work(calls):
    kept, joins, points = family(BUBBLE), calls(joined_lines, "_joined"), range(2, 10)
    with ThreadPoolExecutor(8) as pool:
        values = pool.map(lambda s: kept.evaluate(to=s), points)
        rows = pool.map(lambda n: kept.reduce([(n, 0)]).coefficients[0, 0], points)
        values, rows = list(values), list(rows)
    assert len(joins) == 1
    eps, tadpole = kept.field("eps"), kept.field.one
    for n, value, row in zip(points, values, rows, strict=True):
        assert_series(value.expansions[0], bubble(n))
        assert row == (tadpole := tadpole * (3 - n - eps) / (n - 1))


def test_a_call_that_is_stopped_leaves_nothing_half_done():
    path, hard = example("feynman_double_box"), [(2, 2, 1, 1, 1, 1, 2, -2, -1)]
    kept = family(path)
    kept.masters()
    with pytest.raises(EngineTimeoutError):
        kept.reduce(hard, timeout=0.02)
    assert kept.reduce(hard) == dmodbridge.reduce(path, hard)


@pytest.mark.parametrize("megabytes", [0, 0.05, 0.3])
def test_the_memory_is_bounded(megabytes):
    kept = family(BUBBLE, megabytes=megabytes)
    for s in range(2, 8):
        assert_series(kept.evaluate(to=s).expansions[0], bubble(s))
        assert (megabytes > 0) == (kept.megabytes > 0) and kept.megabytes <= megabytes
    kept.forget()
    assert kept.megabytes == 0


def test_a_copy_starts_with_an_empty_memory():
    kept = family(SUNRISE)
    masters = kept.masters()
    for other in (pickle.loads(pickle.dumps(kept)), copy.deepcopy(kept)):
        assert other.megabytes == 0 < kept.megabytes
        assert other.masters() == masters


def test_a_notebook_shows_the_propagators_and_the_graph():
    shown = family(SUNRISE)._repr_html_()
    assert "data:image/png;base64,iVBOR" in shown and shown.count("<th>D") == 3
    assert "<img" not in family(BUBBLE)._repr_html_()
    assert "D2: (k + p)^2" in repr(family(BUBBLE))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: family(example("triangle")), r"needs a \[feynman\] or \[graph\]"),
        (lambda: family(BUBBLE, megabytes=-1), "megabytes: expected a number"),
        (lambda: family(BUBBLE, megabytes="1 GB"), "megabytes: expected a number"),
        (lambda: family(BUBBLE, megabytes=float("nan")), "megabytes: expected a number"),
        (lambda: family(BUBBLE).masters(memory=1), "unknown option"),
    ],
)
def test_wrong_arguments(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
