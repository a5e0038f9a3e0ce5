import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest
from known import ROOT, example

import dmodbridge
from dmodbridge.cli import COMMANDS

PROGRAM = [sys.executable, "-m", "dmodbridge"]


def test_the_first_command_of_the_readme(command):
    code, output, _ = command("check", example("triangle"), "--format", "json")
    tasks = json.loads(output)["tasks"]
    assert code == 0
    assert {task["verdict"] for task in tasks.values()} == {"agree"}
    assert tasks["rank"]["answer"]["rank"] == tasks["pfaffian"]["answer"]["rank"] == 4
    assert len(tasks["singular-locus"]["answer"]["hypersurfaces"]) == 4


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_an_example_and_a_function(command, name):
    code, output, _ = command(*([name, "build"] if name == "images" else [name]), "--help")
    assert code == 0
    assert f"  dmodbridge {name}" in output.partition("Example")[2]
    function = getattr(dmodbridge, "build_images" if name == "images" else name.replace("-", "_"))
    assert f"{function.__name__}(" in function.__doc__


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["rnk"], "did you mean 'rank'"),
        (["rank", "missing.toml"], "cannot read missing.toml"),
        (["rank", "F", "--backend", "maple"], "maple"),
        (["rank", "F", "--set", "c=1"], "--set: no value can be given to 'c'"),
        (["rank", "F", "--set", "a"], "NAME=VALUE"),
        (["rank", "F", "--set", "a=x"], "which is a variable"),
        (["rank", "F", "--set", "x=1"], "restrict --at x"),
        (["rank", "F", "--set", "a=1", "--set", "a=2"], "two values"),
        (["rank", "F", "--timeout", "nan"], "--timeout"),
        (["rank", "F", "-o", "no/such/file"], "there is no folder"),
        (["rank", "F", "-o", "F"], "it is the input file"),
        (["fan", "F", "-o", "a.png", "--plot", "a.png"], "a path of their own"),
        (["rank", "F", "--show-script", "--record", "run"], "nothing to record"),
        (["rank", "F", "--set", "a=I"], "parameters are rational"),
        (["groebner", "F", "--weight", "1,2"], "--weight: a weight needs one number"),
        (["pfaffian", "F", "--basis", "1,dz"], "--basis: undeclared name 'dz'"),
        (["restrict", "F", "--on", "x", "--on", "x-1"], "--on may be given only once"),
        (["check", "F", "--tasks", "rang", "--tasks", "rank"], "did you mean 'rank'"),
        (["check", "F", "--tasks", "rank", "--basis", "1"], "--basis applies to none"),
        (["characteristic", "F", "--backend", "native"], "native cannot do"),
    ],
)
def test_bad_input_exits_2_with_a_message(command, arguments, complaint):
    code, output, message = command(
        *(example("gauss_resonant") if a == "F" else a for a in arguments)
    )
    assert (code, output) == (2, "")
    assert complaint in message


def test_a_failed_run_leaves_the_output_file_alone(command, tmp_path):
    (tmp_path / "out").write_text("earlier")
    assert command("pfaffian", example("triangle"), "--basis", "1", "-o", tmp_path / "out")[0] == 2
    assert (tmp_path / "out").read_text() == "earlier"


@pytest.mark.parametrize("backend", ["singular", "macaulay2"])
def test_the_script_shown_is_the_script_sent(command, tmp_path, backend):
    line = ["rank", example("cosmological"), "--backend", backend]
    shown = command(*line, "--show-script")[1]
    assert command(*line, "--record", tmp_path / "run")[0] == 0
    assert (tmp_path / "run" / "rank" / f"{backend}.1.script").read_text().strip() == shown.strip()
    assert "eps" not in shown


def without_engines():
    names = ("SINGULAR", "MACAULAY2", "ASIR")
    return os.environ | {f"DMODBRIDGE_{name}": "no-such-program" for name in names}


def test_without_engines_native_answers_and_doctor_says_how_to_get_them():
    def run(*arguments):
        line = [*PROGRAM, *map(str, arguments)]
        return subprocess.run(line, env=without_engines(), capture_output=True, text=True)

    assert run("rank", example("triangle")).stdout.startswith("rank: 4\n")
    locus = run("singular-locus", example("triangle"))
    assert (locus.returncode, locus.stdout) == (3, "")
    found = json.loads(run("doctor", "--format", "json").stdout)["backends"]
    assert [found[name]["status"] for name in ("native", "singular")] == ["ok", "unavailable"]
    assert "[engines]" in found["singular"]["reason"]


def test_doctor_finds_that_the_real_engines_compute():
    found = dmodbridge.doctor().backends
    assert all(
        found[name].status == "ok" and found[name].version for name in ("singular", "macaulay2")
    )


def test_output_that_cannot_be_written_is_no_fault_of_ours():
    def run(target):
        line = [*PROGRAM, "rank", example("gauss_resonant")]
        done = subprocess.run(line, stdout=target, stderr=subprocess.PIPE, text=True)
        return done.returncode, done.stderr

    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed_pipe, open("/dev/full", "w") as full_disk:
        assert run(closed_pipe) == (0, "")
        assert run(full_disk) == (2, "error: cannot write the result: No space left on device\n")


def test_help_loads_no_mathematics():
    program = "import sys, dmodbridge.cli as c; c.run(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True, cwd=ROOT).split()
    assert not {"flint", "sympy", "rich", "pexpect"} & set(loaded)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_check_leaves_nothing_behind(tmp_path, number):
    line = [*PROGRAM, "check", example("lauricella_fc"), "--tasks", "weyl-closure,pfaffian"]
    with subprocess.Popen([*line, "--record", tmp_path / "run"], stderr=subprocess.PIPE) as process:
        deadline, engines = time.monotonic() + 60, []
        while time.monotonic() < deadline and not any("M2" in e.name() for e in engines):
            time.sleep(0.2)
            engines = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(number)
        assert process.wait(30) == 130
        assert b"Traceback" not in process.stderr.read()
    _, alive = psutil.wait_procs(engines, timeout=5)
    assert [p for p in alive if p.status() != psutil.STATUS_ZOMBIE] == []
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("error", "code"), [("KeyboardInterrupt", 130), ("too_slow('it', 1)", 3)])
def test_a_thread_that_cannot_be_stopped_does_not_keep_the_process(error, code):
    program = (
        "import time; from dmodbridge import cli\n"
        "from dmodbridge.modular.sampling import shared_threads\n"
        "from dmodbridge.errors import EngineTimeoutError as too_slow\n"
        "def stuck(*given, **keywords):\n"
        f"    shared_threads().submit(time.sleep, 600); time.sleep(0.1); raise {error}\n"
        "cli.program.main = stuck; cli.main()"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert done.returncode == code and b"Traceback" not in done.stderr
