import json
import shutil

import pytest
from known import ROOT, example

import dmodbridge


@pytest.fixture
def record(tmp_path):
    folder = tmp_path / "run"
    dmodbridge.check(
        example("gauss_resonant"),
        tasks="rank,pfaffian,b-function",
        backends="native,singular",
        set={"a": "1/3"},
        basis=["1", "a*θx"],
        seed=5,
        record=folder,
    )
    return folder


def edit(folder, change):
    manifest = json.loads((folder / "record.json").read_text(encoding="utf-8"))
    change(manifest)
    (folder / "record.json").write_text(json.dumps(manifest), encoding="utf-8")


def test_a_record_holds_the_whole_run(record):
    manifest = json.loads((record / "record.json").read_text(encoding="utf-8"))
    assert (manifest["format_version"], manifest["seed"], manifest["set"]) == (1, 5, "a=1/3")
    assert dmodbridge.load(record / "problem.toml") == dmodbridge.load(example("gauss_resonant"))
    result = manifest["results"]["rank"]["singular"]
    assert result["answer"]["rank"] == 2
    assert result["version"].startswith("4.")
    assert all((record / result["scripts"][0][kind]).read_text() for kind in ("script", "reply"))


def test_a_rerun_reproduces_every_answer(command, record):
    code, output, _ = command("rerun", record)
    assert (code, output.splitlines()[-1]) == (0, "rerun: 7 answers compared, none changed")


def test_a_changed_answer_exits_1_and_is_named(command, record):
    def change(manifest):
        manifest["results"]["pfaffian"]["native"]["answer"]["matrices"]["x"][0][0] = "7"

    edit(record, change)
    code, output, _ = command("rerun", record)
    assert code == 1
    assert "pfaffian, native: answer was matrices.x[1][1] = 7, and is 0" in output


def test_a_changed_version_is_reported_but_is_no_failure(command, record):
    edit(record, lambda manifest: manifest["results"]["rank"]["singular"].update(version="3.0"))
    code, output, _ = command("rerun", record)
    assert code == 0
    assert "rank, singular: version was 3.0, and is 4." in output


def test_stored_scripts_are_never_run(record, tmp_path):
    for script in record.glob("*/*.script"):
        script.write_text(f'write(":w {tmp_path}/touched", "1");')
    assert dmodbridge.rerun(record).verdict == "agree"
    assert not (tmp_path / "touched").exists()


def test_a_record_is_never_overwritten(command, record):
    before = (record / "record.json").read_bytes()
    code, _, message = command("rank", example("triangle"), "--record", record)
    assert (code, (record / "record.json").read_bytes()) == (2, before)
    assert "never overwritten" in message


def test_a_question_without_an_answer_is_recorded_too(command, tmp_path):
    line = ["pfaffian", example("triangle"), "--basis", "1", "--record", tmp_path / "run"]
    assert command(*line)[0] == 2
    assert "not a basis" in (tmp_path / "run" / "record.json").read_text(encoding="utf-8")
    assert command("rerun", tmp_path / "run")[0] == 3


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"format_version": 2}, "upgrade"),
        ({"tasks": ["../../x"]}, "unknown task"),
        ({"backends": ["/bin/sh"]}, "unknown backend"),
        ({"runner": "ssh"}, "unknown runner"),
        ({"options": {"plot": "x.png"}}, "unknown option 'plot'"),
        ({"options": {"scheduler": "somewhere"}}, "unknown option"),
        ({"set": 'a=1);system("ls"'}, "syntax error"),
        ({"seed": "1"}, "seed: expected"),
        ({"results": {"rank": 3}}, "results.rank"),
    ],
)
def test_a_foreign_record_is_only_data(command, tmp_path, change, complaint):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "record_v1", tmp_path / "run")
    edit(folder, lambda manifest: manifest.update(change))
    code, _, message = command("rerun", folder)
    assert code == 2
    assert complaint in message


def test_a_recorded_problem_cannot_name_other_files(command, record):
    (record / "problem.toml").write_text('variables = ["x"]\n[matrices]\nx = "record.json"')
    assert "cannot be named here" in command("rerun", record)[2]


def test_what_the_first_release_stored_still_opens():
    """These files stand for users' files. Never regenerate them."""
    stored = ROOT / "tests" / "stored"
    rerun = dmodbridge.rerun(stored / "record_v1")
    assert (rerun.verdict, rerun.compared) == ("agree", 4)
    for name in ("system_v1.toml", "system_v1.json"):
        assert dmodbridge.load(stored / name).matrices["x"][0, 1] == 1
