"""Evaluators: on points and arrays, saved, loaded and damaged."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy
import pytest
from known import example, fault

import dmodbridge as dm
from dmodbridge.feynman.ibp.reducer import Reducer
from dmodbridge.formats import evaluator_files
from dmodbridge.values import plans

BUBBLE, TWO_MASSES = fault("bubble.toml"), fault("two_masses.toml")


def finite_part(s):
    """Of the bubble with the masses 1 and 0: 2 − γ + (1 − s)/s·log(1 − s − i0)."""
    s = numpy.asarray(s, float)
    logarithm = numpy.log(abs(1 - s)) - 1j * numpy.pi * (s > 1)
    return 2 - numpy.euler_gamma + (1 - s) / s * logarithm


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "bubble.evaluator"
    dm.evaluate(TWO_MASSES, integrals="1,1;2,1", order=1, digits=12, save=path)
    return path


@pytest.fixture
def no_reduction(saved, monkeypatch):
    """Neither a reduction nor a boundary value can be had."""
    monkeypatch.setattr(Reducer, "__init__", None)
    monkeypatch.setattr(plans, "family_chain", None)


def test_a_point_in_every_spelling():
    evaluator = dm.family(TWO_MASSES).evaluator("1,1", 0, 12)
    assert evaluator.variables == ("s", "a")
    for answer in (
        evaluator(3, 0),
        evaluator([3, 0]),
        evaluator(numpy.array([3.0, 0.0])),
        evaluator("a=0,s=3"),
        evaluator({"s": Fraction(3), "a": 0}),
        evaluator(3, a=0),
        evaluator(["s=1,a=1", "s=3,a=0"]).points[1],
    ):
        assert abs(complex(answer.expansions[0][0]) - finite_part(3)) < 1e-12
    with pytest.raises(dm.InputError, match="expected values for s, a, but found 3"):
        evaluator(1, 2, 3)
    with pytest.raises(dm.InputError, match="no value for a"):
        evaluator(s=1)
    with pytest.raises(dm.InputError, match="no value can be given to 'b'"):
        evaluator(s=[1, 2], a=1, b=2)


def test_arrays_keep_their_shape_and_a_bad_point_is_nan():
    evaluator = dm.evaluator(BUBBLE, "j(1,1); j(1,1)/(s - 2)", digits=12)
    s = numpy.linspace(-9.05, 10.85, 200).reshape(20, 10)
    s[3, 4], s[5, 6] = numpy.nan, 2
    answer = evaluator(s)
    values, radii = answer.expansions[0][0], answer.radii[0][0]
    is_bad = answer.errors.astype(bool)
    assert numpy.argwhere(is_bad).tolist() == [[3, 4], [5, 6]] and "pole" in answer.errors[5, 6]
    assert numpy.isnan(values[is_bad]).all() and (radii[~is_bad] < 1e-12).all()
    assert (abs(values - finite_part(s)) <= radii + 1e-13)[~is_bad].all()
    assert list(answer.powers) == [-1, 0] and numpy.asarray(answer).shape == (20, 10, 2, 2)
    assert numpy.array_equal(numpy.asarray(answer)[..., 0, 1], values, equal_nan=True)
    assert numpy.isnan(evaluator([2, 2]).expansions[1][0]).all()
    assert evaluator(numpy.empty(0)).expansions[0][0].shape == (0,)


def test_arrays_are_broadcast_and_may_give_symbols_of_the_weights():
    evaluator = dm.evaluator(TWO_MASSES, "Nc*(j(1,1) - j(0,2))", set="eps=0")
    s, colours = numpy.array([[-2.0], [3.0]]), numpy.array([1, 2, 3])
    true = finite_part(s) + numpy.euler_gamma
    assert numpy.allclose(evaluator(s=s, a=0, Nc=colours).values[0], colours * true, 1e-13, 0)
    assert numpy.allclose(evaluator([[-2, 0], [3, 0]]).values[0]["Nc"], true[:, 0], 1e-13, 0)


def test_a_saved_evaluator_needs_no_reduction_and_no_boundary_value(saved, no_reduction, command):
    code, output, _ = command("evaluate", saved, "--to", "s=7,a=0", "--format", "json")
    result = json.loads(output)
    assert code == 0 and result["integrals"] == [[1, 1], [2, 1]] and result["digits"] == 12
    term = result["expansions"][0][1]
    assert abs(complex(float(term["re"]), float(term["im"])) - finite_part(7)) < 1e-12
    for evaluator in dm.load(saved), dm.evaluator(saved, digits=20), dm.family(saved).evaluator():
        copy = pickle.loads(pickle.dumps(evaluator))
        assert abs(complex(copy(-5, 0).expansions[0][0]) - finite_part(-5)) < 1e-12
    times = dm.evaluate(saved, to="s=7,a=0", order=0, times="s").expansions[0]
    assert abs(complex(times[0]) - 7 * finite_part(7)) < 1e-11 and max(times) == 0


def test_threads_share_an_evaluator(saved):
    evaluator, points = dm.load(saved), [k + 0.5 for k in range(-10, 10)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda s: complex(evaluator(s, 0).expansions[0][0]), points))
    assert numpy.allclose(found, finite_part(points), 1e-12, 0)


def test_what_the_file_lacks_is_worked_out_with_a_note(saved):
    precise = dm.evaluate(saved, to="s=3,a=1", digits=80)
    assert precise.expansions[0][0].rad() < 1e-80 and "new ones were computed" in str(precise)
    other = dm.evaluate(saved, to="s=3", set="a=0", integrals="1,1")
    assert "new ones were derived" in str(other)
    assert abs(complex(other.expansions[0][0]) - finite_part(3)) < 1e-12
    doubled = dm.evaluate(saved, to="x=3,a=0", change="s=2*x")
    assert abs(complex(doubled.expansions[0][0]) - finite_part(6)) < 1e-12


def test_a_saved_evaluator_is_recorded_checked_and_saved_again(saved, tmp_path):
    dm.load(saved).save(copy := tmp_path / "copy.json")
    assert dm.check(copy, to="s=5,a=2", tasks="evaluate", backends="native").verdict == "agree"
    assert dm.masters(copy) == dm.masters(TWO_MASSES)
    dm.evaluate(copy, to="s=5,a=2;s=6,a=1", record=tmp_path / "run", save=copy)
    copy.unlink()
    assert dm.rerun(tmp_path / "run").verdict == "agree" and not copy.exists()


def resealed(change):
    """A change to the data of the file, with a checksum that fits."""

    def changed(text):
        change(data := json.loads(text))
        return json.dumps(data | {"sha256": evaluator_files._checksum(data)})

    return changed


def first_values(data):
    return data["equations"]["boundary_values"][0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "damaged: not valid JSON"),
        (lambda text: text.replace('"digits": 12', '"digits": 13'), "checksum does not fit"),
        (resealed(lambda data: data.update(format_version=2)), "upgrade dmodbridge"),
        (resealed(lambda data: data["equations"].pop("rows")), "the key 'rows' is missing"),
        (resealed(lambda data: data["equations"]["masters"].pop()), "expected 2 items"),
        (resealed(lambda data: first_values(data).update(bits=10**9)), "out of range"),
        (resealed(lambda data: first_values(data)["values"].pop()), "boundary_values: item 1"),
        (resealed(lambda data: data["options"].update(integrals=__file__)), "names a file"),
    ],
)
def test_a_damaged_file_is_refused(saved, tmp_path, command, change, message):
    (path := tmp_path / "damaged").write_text(change(saved.read_text()))
    code, output, error = command("evaluate", path, "--to", "s=1,a=2")
    assert (code, output) == (2, "") and message in error


def test_a_wrong_boundary_value_is_found_by_check(saved, tmp_path):
    def doubled(data):
        for lane in (lane for b in data["equations"]["boundary_values"] for lane in b["values"]):
            parts = [text.split() for text in lane]
            lane[:] = [f"{re} {im} {int(power) + 1}" for re, im, power in parts]

    (path := tmp_path / "wrong").write_text(resealed(doubled)(saved.read_text()))
    assert dm.check(path, to="s=5,a=2", tasks="evaluate", backends="native").verdict == "disagree"


def test_what_cannot_be_saved_is_refused(tmp_path, command):
    path = tmp_path / "evaluator"
    with pytest.raises(dm.InputError, match=r"--save is for a \[feynman\]"):
        dm.evaluate(example("euler_triangle"), save=path)
    with pytest.raises(dm.NoAnswerError, match="an index is no integer"):
        dm.evaluate(BUBBLE, integrals="j(1+eps,1)", to=3, save=path)
    assert "it is the input file" in command("evaluate", BUBBLE, "--save", BUBBLE)[2]
    assert "there is no folder" in command("evaluate", BUBBLE, "--save", path / "inner")[2]
    assert not list(tmp_path.iterdir())


def test_a_family_without_variables_and_a_scaleless_one(tmp_path):
    dm.evaluate(BUBBLE, set="s=3", save=tmp_path / "point")
    assert abs(complex(dm.load(tmp_path / "point")().expansions[0][0]) - finite_part(3)) < 1e-14
    dm.evaluate(BUBBLE, integrals="0,1", save=tmp_path / "zero")
    assert dm.evaluate(tmp_path / "zero", to=5).expansions == ({0: 0},)


def test_a_file_of_format_version_1_needs_no_reduction(monkeypatch):
    monkeypatch.setattr(Reducer, "__init__", None)
    stored = dm.load(Path(__file__).parent.parent / "stored" / "evaluator_v1.json")
    points = numpy.array([-2, 0.5, 5])
    assert stored(s=points).expansions[0][0] == pytest.approx(finite_part(points), abs=1e-9)
