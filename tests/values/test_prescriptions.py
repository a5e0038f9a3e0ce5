"""Each line has its i0, and no relation is used that the prescriptions forbid."""

from dataclasses import replace
from random import Random

import pytest
from known import fault
from laurent import assert_series, within_radius
from mpmath import conj, exp, gamma, pi

import dmodbridge as dm
from dmodbridge.values.spaces import Space


def family(propagators, loops="k", **more):
    kinematics = {"u^2": 1, "q*u": 0, "q^2": -1}
    return dm.feynman_integral(
        propagators, loops=loops, externals="u,q", kinematics=kinematics, masters="auto", **more
    )


def remainders(reduction):
    """Each integral less its reduction, as a sum for `evaluate`."""

    def j(indices):
        return f"j({','.join(map(str, indices))})"

    return [
        j(nu) + "".join(f" - ({c})*{j(m)}" for c, m in zip(row, reduction.masters, strict=True))
        for nu, row in zip(reduction.integrals, reduction.coefficients, strict=True)
        if nu not in reduction.masters
    ]


def is_zero(series):
    return all(c.contains(0) and c.rad() < 1e-6 for c in series.values())


def test_both_orientations_of_a_line_have_no_partial_fraction():
    path = fault("both_orientations.toml")
    reduction = dm.reduce(path, "1,1,1,0")
    (total,) = dm.evaluate(path, integrals=_as_sum(reduction)).expansions
    assert list(total) == [0] and within_radius(total[0], -(pi**2) / 2)
    assert dm.check(path, tasks="reduce", integrals="1,1,1,0", backends="native").verdict == "agree"
    for task in (dm.reduce, dm.evaluate):
        with pytest.raises(dm.NoAnswerError, match="pinch"):
            task(path, integrals="1,1,1,1")


def _as_sum(reduction):
    pairs = zip(reduction.coefficients.rows[0], reduction.masters, strict=True)
    return " + ".join(f"({c})*j{m}" for c, m in pairs if c)


def test_two_static_lines_in_either_order():
    """The three orders of two times add up to the product of two delta functions."""
    path = fault("static_two_loop.toml")
    reduced = _as_sum(dm.reduce(path, "1,1,1,1,0,1"))
    sums = f"j(1,1,1,1,1,0); 2*({reduced}) - j(1,1,1,1,1,0)"
    same, rest = dm.evaluate(path, to="t=-1", integrals=sums).expansions
    assert min(same) == -1 and within_radius(same[-1], -4 * pi**2 / 3)
    assert is_zero(rest)


def test_a_symmetry_keeps_the_i0():
    path = fault("two_tadpoles.toml")
    sums = f"j(1,1,0,0); {_as_sum(dm.reduce(path, '0,0,1,1'))}"
    plain, turned = dm.evaluate(path, to="m=1", integrals=sums).expansions
    assert_series(plain, lambda e: gamma(e - 1) ** 2)
    assert_series(turned, lambda e: gamma(e - 1) ** 2 * exp(2j * pi * e))


def test_prescriptions_that_differ_unstated_are_listed(tmp_path):
    answer = dm.evaluate(fault("textbook_hqet.toml"))
    assert_series(
        answer.expansions[0], lambda e: gamma(2 * e - 1) * gamma(1 - e) * exp(2j * pi * e)
    )
    (warning,) = (note for note in answer.notes if note.startswith("warning"))
    assert "-k^2 - i0" in warning and "+ 1 + i0" in warning
    text = fault("textbook_hqet.toml").read_text().replace("[feynman]", '[feynman]\ni0 = "-"')
    (tmp_path / "stated.toml").write_text(text)
    (tmp_path / "again.toml").write_text(dm.dumps(tmp_path / "stated.toml"))
    stated = dm.evaluate(tmp_path / "again.toml")
    assert_series(stated.expansions[0], lambda e: gamma(2 * e - 1) * gamma(1 - e))
    assert "warning" not in str(stated)


def test_the_opposite_prescription_gives_the_conjugate():
    """The measure has an i, so each loop brings a sign too."""
    bubble = dm.feynman_integral(
        ["k^2", "(k+p)^2"], loops="k", externals="p", kinematics={"p^2": 2}, i0="-"
    )

    def feynman(e):
        return gamma(e) * gamma(1 - e) ** 2 / gamma(2 - 2 * e) * 2**-e * exp(1j * pi * e)

    assert_series(dm.evaluate(bubble).expansions[0], lambda e: -conj(feynman(conj(e))))


@pytest.mark.parametrize(
    ("i0", "message"), [("x", "i0"), (["+"], "i0"), (["+", "-"], "the opposite one")]
)
def test_prescriptions_that_cannot_be_used(i0, message):
    with pytest.raises(dm.DmodbridgeError, match=message):
        dm.evaluate(family(["k^2", "(k+q)^2"], i0=i0))


def test_a_euclidean_line_gets_a_note():
    path = fault("euclidean_tadpole.toml")
    answer = dm.evaluate(path, to="m2=1", integrals="3", order=1)
    assert "negative squared mass" in str(answer) and "-k^2 + m^2" in str(answer)
    assert "negative squared mass" not in str(dm.evaluate(path, to="m2=-1", integrals="3"))


@pytest.mark.parametrize("sees_pinches", [True, False])
def test_a_cusp_that_folds_back_has_no_value(monkeypatch, sees_pinches):
    if not sees_pinches:
        monkeypatch.setattr(Space, "pinch_at", lambda space, target: ())
    with pytest.raises(dm.NoAnswerError, match="regulate"):
        dm.evaluate(fault("cusp.toml"), to="c=-1")


def test_check_lists_what_its_routes_share():
    report = dm.check(fault("bubble.toml"), tasks="reduce", integrals="2,1", backends="native")
    assumed = " ".join(report.to_dict()["tasks"]["reduce"]["assumes"])
    assert all(word in assumed for word in ("i0", "scaleless", "--integrals", "symmetries"))


def random_family(random):
    """Squares of either sign, and linear lines that come in both orientations."""
    loops = random.choice(["k", "k", "k,l"])
    momenta = ["k", "k+q"] if loops == "k" else ["k", "l", "k+l-q"]
    masses = [0, 0, 1, 2] if loops == "k" else [0]
    signs = [random.choice([1, 1, -1]) for _ in momenta]
    squares = [
        f"{s}*(({p})^2 - {random.choice(masses)})" for s, p in zip(signs, momenta, strict=True)
    ]
    carried = [random.choice(loops.split(",")), *(2 * loops.split(","))[:2]]
    offsets = [0, 0, 1, -1] if loops == "k" else [0]
    linear = [f"{random.choice([1, -1, 2, -2])}*{k}*u + {random.choice(offsets)}" for k in carried]
    sense = random.choice([1, 1, -1])
    signs = [*(sense * s for s in signs), *(random.choice([1, -1]) for _ in linear)]
    i0 = random.choice([None, ["+" if s > 0 else "-" for s in signs]])
    return family([*squares, *linear], loops, i0=i0), len(squares)


@pytest.mark.parametrize("seed", range(12))
def test_reductions_hold_for_the_values(seed):
    random = Random(seed)
    problem, squares = random_family(random)
    wanted = []
    for _ in range(20):
        nu = [random.choice([1, 1, 1, 2]) for _ in range(squares)]
        nu += [random.choice([1, 1, 0, 0, 2, -1]) for _ in range(3)]
        try:
            dm.reduce(problem, [nu])
        except dm.NoAnswerError as error:
            assert "pinch" in str(error)
        else:
            wanted.append(tuple(nu))
        if len(wanted) == 3:
            break
    reduction = dm.reduce(problem, wanted)
    sums = remainders(reduction)
    answer = dm.evaluate(replace(problem, symmetries=False), integrals=sums, digits=8)
    assert sums and all(map(is_zero, answer.expansions)), dm.dumps(problem)
