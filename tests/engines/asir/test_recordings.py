"""A recording stands for exactly the run that made it, and only in tests."""

import json
from pathlib import Path

import pytest
from known import ROOT, example

import dmodbridge
from dmodbridge.errors import EngineFailedError

TRIANGLE = "ideals/agrees_with_singular-triangle"


def test_a_recording_says_that_it_is_one(replaying):
    replaying(TRIANGLE)
    cell = dmodbridge.check(example("triangle"), tasks="rank", backends="asir").tasks["rank"]
    assert cell.backends["asir"].answer.rank == 4
    assert cell.backends["asir"].version.endswith("(recording)")


def test_another_script_has_no_recording(replaying):
    replaying(TRIANGLE)
    with pytest.raises(EngineFailedError, match="refresh"):
        dmodbridge.rank(example("appell_f2"), backend="asir")


@pytest.mark.parametrize("driver", ["weyl.rr", "reply.rr"])
def test_a_changed_driver_has_no_recording(replaying, driver):
    replaying(TRIANGLE).drivers[driver] += b"\n"
    with pytest.raises(EngineFailedError, match="refresh"):
        dmodbridge.rank(example("triangle"), backend="asir")


def test_recordings_are_marked_and_hold_no_paths():
    paths = list((Path(__file__).parent / "recordings").rglob("*.json"))
    assert paths
    for path in paths:
        text = path.read_text()
        assert "recording" in json.loads(text)["what"]
        assert json.loads(text)["asir_version"].isdigit()
        assert not any(word in text for word in (str(ROOT), "/tmp/", "OpenXM"))


def test_users_never_get_a_recording(monkeypatch, tmp_path):
    monkeypatch.setenv("DMODBRIDGE_ASIR", str(tmp_path / "absent"))
    report = dmodbridge.check(example("triangle"), tasks="rank", backends="native,asir")
    assert report.verdict == "unchecked"
    assert report.tasks["rank"].backends["asir"].status == "unavailable"
