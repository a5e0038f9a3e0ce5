"""What earlier releases stored still opens, and what they offered is still there."""

import json
import pickle
import shutil

import pytest
from known import ROOT, example
from stored import make

import dmodbridge

RELEASES = sorted(path.parent for path in ROOT.glob("tests/stored/*/interface.json"))


def stored(pattern):
    paths = [path for release in RELEASES for path in sorted(release.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


def holds(new, old):
    """Whether the new JSON data has all of the old, notes aside."""
    if isinstance(old, dict):
        return all(key == "notes" or (key in new and holds(new[key], old[key])) for key in old)
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@stored("*.pickle")
def test_a_pickled_answer_loads_whole(path):
    answer = pickle.loads(path.read_bytes())
    result = json.loads(path.with_suffix(".json").read_text(encoding="utf-8"))
    assert holds(json.loads(answer.to_json()), result)
    assert list(answer.notes) == result["notes"]
    assert str(answer) and answer.to_latex() and answer.to_mathematica() and answer.to_toml()
    if result.get("matrices") and not result.get("hypersurface"):
        assert dmodbridge.load(path.with_suffix(".json")) == answer.system


@stored("*.pickle")
def test_an_answer_still_has_its_keys(path):
    task, problem, options = make.CALLS[path.stem]
    now = json.loads(dmodbridge.compute(task, example(problem), **options).to_json())
    assert make.keys(json.loads(path.with_suffix(".json").read_text("utf-8"))) <= make.keys(now)


@stored("*.toml")
def test_a_written_problem_file_is_written_the_same_again(path):
    assert dmodbridge.dumps(path) == path.read_text(encoding="utf-8")


@stored("record-*")
def test_a_record_runs_again(path):
    rerun = dmodbridge.rerun(path)
    assert rerun.verdict == "agree"
    assert [difference for difference in rerun.differences if difference.kind != "version"] == []


@stored("checkpoint-*")
def test_a_checkpoint_spares_all_sampling(path, tmp_path):
    short = path.name.removeprefix("checkpoint-")
    name = next((name for name, stem in make.CHECKPOINTS.items() if stem == short), short)
    task, problem, options = make.CALLS[name]
    folder = shutil.copytree(path, tmp_path / "checkpoint")
    answer = dmodbridge.compute(task, example(problem), **options, checkpoint=folder)
    assert answer == pickle.loads(path.with_name(f"{name}.pickle").read_bytes())
    contents = [{p.name: p.read_bytes() for p in place.iterdir()} for place in (path, folder)]
    assert contents[0] == contents[1]


@stored("interface.json")
def test_the_interface_has_only_grown(path, monkeypatch):
    monkeypatch.chdir(ROOT)
    old, new = json.loads(path.read_text("utf-8")), make.interface(path.with_name("record-check"))
    assert {*old["keywords"]} <= {*new["keywords"]}
    for kind in ("classes", "flags", "keys"):
        lost = {name: {*items} - {*new[kind][name]} for name, items in old[kind].items()}
        assert {name: items for name, items in lost.items() if items} == {}
    for function, before in old["functions"].items():
        after = {name: (kind, default) for name, kind, default in new["functions"][function]}
        for position, (name, kind, default) in enumerate(before):
            assert after[name][0] == kind and default in (None, after[name][1]), (function, name)
            assert kind != "POSITIONAL_OR_KEYWORD" or [*after][position] == name, (function, name)
        added = after.keys() - {name for name, _, _ in before}
        assert all(after[name][1] or after[name][0].startswith("VAR") for name in added), function
