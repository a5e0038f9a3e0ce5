"""Several families on one set of masters."""

import pickle
import tomllib

import mpmath
import pytest
from known import ROOT

import dmodbridge as dm
from dmodbridge.feynman.ibp import joint_relations, relations
from dmodbridge.problems import read_problem

BOXES = ROOT / "examples" / "feynman_crossed_boxes.toml"
DOUBLE_BOXES = ROOT / "examples" / "amplitude_double_boxes.toml"
KIRA = ROOT / "examples" / "kira"


def loaded(text):
    return read_problem(tomllib.loads(text))


def test_the_double_boxes_have_39_masters_from_two_eliminations(monkeypatch):
    made, real = [], relations.Relations.__init__
    monkeypatch.setattr(relations.Relations, "__init__", lambda *given: made.append(real(*given)))
    answer = dm.masters(DOUBLE_BOXES)
    lines = [sum(index > 0 for index in master) for master in answer.masters]
    assert [lines.count(n) for n in range(3, 8)] == [3, 6, 9, 3, 18]
    assert len(made) == 2
    assert answer.to_dict()["families"] == list(answer.families) and len(answer.families) == 39


def test_a_crossing_that_is_written_out_is_recognised(monkeypatch):
    lines = '{ propagators = ["k^2", "(k + p2)^2", "(k + p1 + p2)^2", "(k + p1 + p2 + p3)^2"] }'
    text = BOXES.read_text().replace('{ of = "box", legs = { p1 = "p2", p2 = "p1" } }', lines)
    made, real = [], relations.Relations.__init__
    monkeypatch.setattr(relations.Relations, "__init__", lambda *given: made.append(real(*given)))
    assert dm.pfaffian(loaded(text)) == dm.pfaffian(BOXES) and len(made) == 2


@pytest.mark.parametrize("values", [None, "s=1"])
def test_a_crossing_reduces_as_the_family_alone(values):
    """With s = 1, no change of symbols stands for the crossing."""
    together = dm.reduce(BOXES, "box213[2,1,1,-1]; box213[1,0,1,0]; box213[0,1,0,1]", set=values)
    alone = dm.reduce(BOXES, "2,1,1,-1", family="box213", set=values)
    assert alone.masters[:2] == ((1, 0, 1, 0), (0, 1, 0, 1))
    bubbles = together.coefficients.select([1, 2])
    assert (
        tuple(bubbles.combine_rows(alone.coefficients.rows[0][:2])) == together.coefficients.rows[0]
    )
    assert together.to_dict()["integral_families"] == ["box213"] * 3


def test_the_common_masters_have_the_known_values():
    eps, s, t = mpmath.mpf(1) / 7, -2, -3
    answer = dm.evaluate(BOXES, to=f"s={s},t={t}", set="eps=1/7", digits=12)
    factor = mpmath.gamma(eps) * mpmath.gamma(1 - eps) ** 2 / mpmath.gamma(2 - 2 * eps)
    assert answer.families == ("box", "box", "box213", "box", "box213", "box132")
    for value, invariant in zip(answer.values, (s, t, -s - t), strict=False):
        expected = factor * mpmath.mpc(-invariant, -1e-30) ** -eps
        assert complex(value) == pytest.approx(complex(expected), rel=1e-11)


def test_the_equations_have_the_three_letters():
    answer = dm.epsilon_form(BOXES)
    assert sorted(map(str, answer.letters)) == ["s", "s + t", "t"]
    assert answer.rank == 6 and len(answer.to_dict()["families"]) == 6
    again = dm.pfaffian(BOXES, basis=answer.basis)
    assert again.matrices == answer.matrices


def test_a_kira_folder_is_read_whole():
    """Its families have other numbers of loops, so no master is common."""
    counts = [dm.masters(KIRA, family=name).count for name in ("box", "doublebox")]
    answer = dm.masters(KIRA)
    assert [answer.families.count(name) for name in ("box", "doublebox")] == counts


def test_the_top_sectors_of_one_family_share_their_masters():
    text = BOXES.read_text().partition("[feynman.families]")[0] + "[feynman.families]\n"
    lines = '["k^2", "(k + p1)^2", "(k + p1 + p2)^2 - 1", "(k + p1 + p2 + p3)^2"]'
    for name, numerator in (("box:7", 4), ("box:13", 2)):
        text += f'"{name}" = {{ propagators = {lines}, numerators = [{numerator}] }}\n'
    families = loaded(text)
    alone = [
        {*dm.masters(families, family=name, no_symmetries=True).masters}
        for name in families.families
    ]
    assert {*map(tuple, dm.masters(families, no_symmetries=True).masters)} == alone[0] | alone[1]
    assert dm.masters(families, no_symmetries=True).count == len(alone[0] | alone[1])
    with pytest.raises(dm.InputError, match="numerator only"):
        dm.reduce(families, "box[1,1,1,1]")


def test_files_and_pickles_keep_the_families(tmp_path):
    answer = dm.masters(BOXES)
    (path := tmp_path / "masters.toml").write_text(answer.to_toml())
    assert dm.load(path).masters == answer.masters and dm.dumps(path) == path.read_text()
    reduction = dm.reduce(path, [answer.masters[2], answer.masters[1]])
    assert pickle.loads(pickle.dumps(reduction)) == reduction
    assert [row.index(1) for row in reduction.coefficients] == [2, 1]
    dm.reduce(BOXES, "amp = Nc*(k*p1)*box213[2,1,1,1]", record=tmp_path / "record")
    assert dm.rerun(tmp_path / "record").verdict == "agree"


def test_a_users_masters_and_names(command):
    masters = "box213[1,0,2,0]; box132[1,1,1,1]; ..."
    listed = 'GLI["box", {1, 0, 1, 0}]'
    code, out, _ = command(
        "reduce", BOXES, "--integrals", listed, "--masters", masters, "--format", "mathematica"
    )
    assert (
        code == 0 and 'GLI["box", {1, 0, 1, 0}] -> s/(2*eps - 1)*GLI["box213", {1, 0, 2, 0}]' in out
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('of = "box", legs = { p1', 'of = "bx", legs = { p1', "box213.of: there is no family 'bx'"),
        ('of = "box", legs = { p1', 'of = "box213", legs = { p1', "defined through itself"),
        (', p2 = "p1" }', " }", "box213.legs: two legs become the same"),
        ('p1 = "p2"', 'k = "p2"', "box213.legs.*'k'"),
        ('p1 = "p2"', 'p1 = "p2^2"', "legs.p1: expected a sum of external momenta"),
        ("dimension =", 'propagators = ["k^2"]\ndimension =', "each family has its own"),
        ("box132 =", '"box 132" =', "a family's name is a letter"),
    ],
)
def test_bad_files(old, new, message):
    with pytest.raises(dm.InputError, match=message):
        loaded(BOXES.read_text().replace(old, new))


@pytest.mark.parametrize(
    ("listed", "message"),
    [
        ("1,1,1,1", r"needs the name of its family, as in box\[1,1,1,1\]"),
        ("s*j(1,1,1,1)", "needs the name of its family"),
        ("box21[1,1,1,1]", "did you mean 'box213'"),
        ("box[1,1,1]", r"box\[1, 1, 1\] needs one index for each of 4"),
    ],
)
def test_bad_lists(listed, message):
    with pytest.raises(dm.InputError, match=message):
        dm.reduce(BOXES, listed)


def verdicts():
    report = dm.check(
        BOXES, backends="native", integrals="box213[2,1,1,1] + (k*p2)*box132[1,2,1,0]"
    )
    return [task["verdict"] for task in report.to_dict()["tasks"].values()]


def test_the_second_route_agrees():
    assert verdicts() == ["agree"] * 3


def test_the_second_route_sees_a_wrong_crossing(monkeypatch):
    monkeypatch.setattr(joint_relations, "crossed_symbols", lambda f, _: {"t": 2 * f.field("t")})
    assert verdicts()[1:] == ["disagree"] * 2


def test_the_second_route_sees_equal_sectors_that_were_missed(monkeypatch):
    monkeypatch.setattr(joint_relations.JointRelations, "_between", [])
    assert verdicts()[0] == "disagree"
