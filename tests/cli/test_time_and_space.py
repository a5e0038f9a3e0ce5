"""Commands that run out of time or of disk."""

import json
import os
import resource
import subprocess
import sys
import time

import pytest
from known import example

import dmodbridge as dm
from dmodbridge.solving.deadlines import ending_within, in_time
from dmodbridge.solving.queues import run_side_by_side

GAUSS = example("gauss_resonant")


def with_room_for(size, *arguments, stdout=subprocess.PIPE, **variables):
    """No file of the command can grow beyond this size, as on a disk that fills up."""
    return subprocess.run(
        [sys.executable, "-B", "-m", "dmodbridge", *arguments],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        env=os.environ | variables,
        stdout=stdout,
        stderr=subprocess.PIPE,
        text=True,
    )


@pytest.mark.parametrize("unbuffered", ["1", ""])
def test_output_that_is_cut_short_is_an_error(tmp_path, unbuffered):
    with open(tmp_path / "out", "w") as stdout:
        done = with_room_for(40, "pfaffian", GAUSS, stdout=stdout, PYTHONUNBUFFERED=unbuffered)
    assert (done.returncode, done.stderr) == (2, "error: cannot write the result: File too large\n")


def test_a_record_that_fails_leaves_the_answer_and_no_folder(tmp_path):
    done = with_room_for(40, "rank", GAUSS, "--record", tmp_path / "run", "--format", "json")
    assert (done.returncode, json.loads(done.stdout)["rank"]) == (2, 2)
    assert "--record: cannot write" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_in_python_the_error_of_a_record_holds_the_answer(tmp_path):
    def take_the_folder(stage, done, total):
        (tmp_path / "run" / "other").mkdir(parents=True, exist_ok=True)

    with pytest.raises(dm.InputError, match="--record") as caught:
        options = {"tasks": "rank", "backends": "native", "record": tmp_path / "run"}
        dm.check(
            GAUSS, progress=lambda s, *n: s == "checking" and take_the_folder(s, *n), **options
        )
    assert caught.value.result.tasks["rank"].answer.rank == 2


def test_a_plot_that_fails_leaves_the_answer_and_the_earlier_picture(command, tmp_path):
    line = ["fan", example("appell_f2"), "--plot", tmp_path / "fan.png"]
    code, answer, _ = command(*line)
    earlier = (tmp_path / "fan.png").read_bytes()
    done = with_room_for(1000, *line)
    assert (code, done.returncode, done.stdout) == (0, 2, answer)
    assert "fan.png: File too large" in done.stderr
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [earlier]


def spin(*arguments, **options):
    end = time.monotonic() + 60
    while time.monotonic() < end:
        time.sleep(0.01)


@pytest.mark.parametrize("name", ["singular-locus", "check"])
def test_the_time_out_covers_loading(command, tmp_path, monkeypatch, name):
    monkeypatch.setattr("dmodbridge.formats.systems.integrable_system", spin)
    (tmp_path / "a.m").write_text("{{1/x}}")
    code, _, message = command(name, tmp_path / "a.m", "--variables", "x", "--timeout", "0.2")
    assert (code, "0.2 s passed while loading" in message) == (3, True)


def test_a_second_backend_gets_only_the_time_that_is_left(monkeypatch):
    limits = []

    def fail_slowly(program, script, runner, timeout):
        limits.append(timeout)
        time.sleep(0.3)
        raise dm.EngineError("it broke")

    monkeypatch.setattr("dmodbridge.runners.run_script", fail_slowly)
    with pytest.raises(dm.EngineError):
        dm.singular_locus(GAUSS, timeout=100)
    assert limits[0] <= 100 and limits[1] <= limits[0] - 0.3


def test_a_command_that_is_stuck_in_flint_is_ended():
    lines = [
        "import flint, dmodbridge.cli, dmodbridge.solving.runs as runs",
        "runs.task_named = lambda name: flint.fmpz(2**1277 - 1).factor()",
        "dmodbridge.cli.main()",
    ]
    line = [sys.executable, "-c", "\n".join(lines), "rank", GAUSS, "--timeout", "3"]
    done = subprocess.run(line, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == (3, "")
    assert done.stderr.startswith("error: the time-out of 3 s passed")


def test_a_slow_cell_of_check_does_not_use_up_the_time_of_the_next():
    events = []

    def slow():
        with pytest.raises(dm.EngineTimeoutError), in_time("spinning"):
            spin()
        events.append("slow")

    with ending_within(2):
        run_side_by_side([[slow, lambda: events.append("quick")]], lambda *progress: None)
    assert events == ["quick", "slow"]


def test_a_slow_question_shows_its_notes_while_it_waits(command, monkeypatch):
    monkeypatch.setattr("dmodbridge.solving.runs._SLOW_SECONDS", 0)
    monkeypatch.setattr("dmodbridge.runners.run_script", spin)
    code, _, message = command("singular-locus", example("euler_triangle"), "--timeout", "2")
    assert code == 3 and message.startswith("note: ") and "GKZ ideal" in message.split("error")[0]


def test_loading_reports_its_progress(tmp_path):
    (tmp_path / "a.m").write_text("{{{1/x, 0}, {0, 0}}, {{0, 0}, {0, 1/y}}}")
    stages = []
    dm.rank(tmp_path / "a.m", variables="x,y", progress=lambda stage, *n: stages.append(stage))
    assert any("reading" in stage for stage in stages)
    assert any("integrab" in stage for stage in stages)
