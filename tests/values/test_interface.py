import json
import pickle
from contextlib import closing

import pytest
from distributed import LocalCluster
from known import example
from laurent import assert_series, within_radius
from mpmath import euler, gamma

import dmodbridge
from dmodbridge import InputError, NoAnswerError, UnsupportedError, cli, evaluate
from dmodbridge.modular.checkpoint import Checkpoint
from dmodbridge.modular.sampling import Sampling
from dmodbridge.numerics.floats import to_ball
from dmodbridge.numerics.lines import LINE
from dmodbridge.numerics.sampled.batches import LANES
from dmodbridge.values import joined_lines as joining
from dmodbridge.values import samples
from dmodbridge.values.schedules import ONE_BY_ONE, SIDE_BY_SIDE
from dmodbridge.values.stages import Chain, Combinations

BUBBLE = example("feynman_bubble")


def printed(capsys, *arguments):
    assert cli.run(["evaluate", str(BUBBLE), *arguments, "--format", "json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_json_of_a_series_and_of_a_value(capsys):
    data = printed(capsys, "--to", "s=3", "--integrals", "1,1;2,0", "--order", "1")
    assert (data["integrals"], data["proven"]) == ([[1, 1], [2, 0]], False)
    assert [[term["power"] for term in series] for series in data["expansions"]] == [[-1, 0, 1]] * 2
    assert set(data["expansions"][0][0]) == {"power", "re", "im", "radius"}
    assert data["expansions"][0][1]["im"].startswith("2.0943951023931")  # 2π/3
    (value,) = printed(capsys, "--to", "s=3", "--set", "eps=1/1000")["values"]
    assert value["re"].startswith("1000.959")


def test_sums_with_poles_and_zeros_in_their_weights():
    answer = evaluate(BUBBLE, to=2, integrals="j(2,0)/eps^3; eps^2*s*j(2,0) - j(1,0)", order=1)
    assert_series(answer.expansions[0], lambda e: gamma(e) / e**3)
    assert_series(answer.expansions[1], lambda e: 2 * e**2 * gamma(e) + gamma(e - 1))
    assert evaluate(BUBBLE, to=2, integrals=answer.integrals, order=1) == answer


def test_a_weight_with_a_pole_very_close_to_zero():
    (series,) = evaluate(BUBBLE, to=2, integrals="j(2,0)/(1 - 10^12*eps)").expansions
    assert list(series) == [-1, 0]
    assert within_radius(series[0], 10**12 - euler)


def test_a_list_of_points_has_one_boundary_value(monkeypatch):
    joins, join = [], joining._joined
    monkeypatch.setattr(joining, "_joined", lambda *given: joins.append(1) or join(*given))
    answer = evaluate(BUBBLE, to=[{"s": s} for s in (-2, 0, 1, 5)])
    assert len(joins) == 1
    for s, point in zip((-2, 0, 1, 5), answer.points, strict=True):
        assert point.expansions[0][0].overlaps(evaluate(BUBBLE, to=s).expansions[0][0])
    assert [point["to"] for point in answer.to_dict()["points"]] == ["s=-2", "s=0", "s=1", "s=5"]
    assert pickle.loads(pickle.dumps(answer)) == answer


@pytest.mark.parametrize("form", ["text", "latex", "mathematica", "toml"])
def test_every_format_shows_the_digits(form, capsys):
    assert cli.run(["evaluate", str(BUBBLE), "--to", "s=3;s=4", "--format", form]) == 0
    assert "2.0943951023931" in capsys.readouterr().out


def test_a_plot_through_the_threshold(tmp_path):
    evaluate(BUBBLE, to=[-1, 3], digits=4).plot(tmp_path / "bubble.svg")
    drawn = (tmp_path / "bubble.svg").read_text()
    assert "eps^-1" in drawn
    assert "eps^-2" not in drawn


def test_a_checkpoint_keeps_the_values_of_eps(tmp_path, monkeypatch):
    def interrupt(stage, done, total):
        if stage == "values of eps" and done == LANES:
            raise KeyboardInterrupt

    orders, compute = [], samples._compute
    monkeypatch.setattr(samples, "_compute", lambda *a: orders.extend(a[1]) or compute(*a))
    whole, needed = evaluate(BUBBLE, to=3), len(orders)
    with pytest.raises(KeyboardInterrupt):
        evaluate(BUBBLE, to=3, checkpoint=tmp_path, progress=interrupt)
    kept = set(orders[needed : needed + LANES])
    orders.clear()
    assert evaluate(BUBBLE, to=3, checkpoint=tmp_path) == whole
    assert not kept & set(orders)
    assert evaluate(BUBBLE, to=4, checkpoint=tmp_path) == evaluate(BUBBLE, to=4)


def test_wrong_samples_of_an_earlier_release_are_not_taken(tmp_path):
    def constant(value):
        return Chain((Combinations([{0: LINE(value)}]),))

    def first_sample(value):
        with samples.samples_of(constant(value), Sampling(checkpoint=tmp_path), "name") as taken:
            return complex(to_ball(taken([(1, 10, 100)])[0][0])), taken.schedule

    with closing(Checkpoint(tmp_path, "values 1 name")) as old:
        old.put((1, 10), 100, samples.packed([(3, 0, 0)]))
    assert first_sample(3) == (3, ONE_BY_ONE)
    assert first_sample(4) == (pytest.approx(4), SIDE_BY_SIDE)


def test_values_of_eps_run_on_a_cluster():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        answer = evaluate(BUBBLE, to=[1, 3], scheduler=cluster.scheduler_address)
    assert answer == evaluate(BUBBLE, to=[1, 3])


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, InputError, "--to: the point has no value for s"),
        ({"to": "s=1;s=pi"}, InputError, "--to: point 2: s: a point is made of rational"),
        ({"to": "s=1,eps=1/9;s=2"}, InputError, "all points must agree in eps"),
        ({"to": 1, "via": 2}, InputError, "--via needs --from"),
        ({"to": 1, "set": "eps=1/9", "order": 1}, InputError, "--order needs a parameter"),
        ({"to": 1, "integrals": "1,1,1"}, InputError, "one index for each of 2"),
        ({"to": 1, "integrals": "j(1,1)/(s - 1)"}, InputError, "has a pole there"),
        ({"to": 3, "set": "eps=0"}, NoAnswerError, "diverges here, with a pole of order 1"),
        ({"to": "s=3,eps=I"}, UnsupportedError, "must be real"),
        ({"to": "1 + 10^-400"}, dmodbridge.LimitError, "scales of the point differ"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        evaluate(BUBBLE, **options)


def test_an_euler_integral_that_diverges_is_refused():
    integral = dmodbridge.euler_integral("1 + z*x", over="x", beta=[-1, -1], variables="z")
    with pytest.raises(NoAnswerError, match="diverges at the facet"):
        evaluate(integral, to=1)


def test_a_deep_pole_in_a_weight_only_moves_the_series():
    """The tadpole is −Γ(ε − 1), which starts with 1/ε + 1 − γ."""
    (series,) = evaluate(BUBBLE, to=3, integrals="j(1,0)/eps^40", order=-40).expansions
    assert {n: complex(c) for n, c in series.items()} == pytest.approx({-41: 1, -40: 0.42278433510})
