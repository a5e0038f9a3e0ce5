"""Engines that misbehave: made-up programs, and the real ones given bad scripts."""

import os
import shlex
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from dmodbridge import errors
from dmodbridge.engines import macaulay2, singular
from dmodbridge.runners import close_all, locate, run_script, session

SINGULAR, MACAULAY2 = singular.PROGRAM, macaulay2.PROGRAM
BUSY = 'write("busy", 1); while (1) {}'


def saying(text):
    return f'write(dmbReplyFile, "{text}");'


@pytest.fixture
def fake(tmp_path, monkeypatch, scratch):
    """Puts a shell script in the place of Singular. In it, $real is the real one."""
    real = locate(SINGULAR)

    def install(body):
        path = tmp_path / "fake engine"
        path.write_text(f"#!/bin/sh\nreal={shlex.quote(real)}\n{body}\n")
        path.chmod(0o755)
        monkeypatch.setenv(SINGULAR.variable, str(path))

    return install


@pytest.mark.parametrize(
    ("body", "error", "words"),
    [
        ("exit 0", errors.EngineCrashedError, "exit code 0"),
        ("echo rank 7; exit 3", errors.EngineCrashedError, "exit code 3.*rank 7"),
        ("kill -s ILL $$", errors.EngineCrashedError, "illegal instruction.*10.8.9"),
        ("sh -c 'kill -s ILL $$'; exit $?", errors.EngineCrashedError, "illegal instruction"),
        ("kill -s SEGV $$", errors.EngineCrashedError, "SIGSEGV"),
        ("sleep 100 & exit 1", errors.EngineCrashedError, "exit code 1"),
        ("printf '\\377\\033[2J'", errors.EngineCrashedError, "last output: . .2J"),
        ("echo '   ? no such library'; sleep 100", errors.EngineFailedError, "no such library"),
        ("exec yes noise", errors.EngineFailedError, "without end"),
    ],
)
def test_a_broken_program_gives_a_typed_error(fake, scratch, monkeypatch, body, error, words):
    monkeypatch.setattr(session, "LOG_BYTES", 100_000)
    fake(body)
    with pytest.raises(error, match=words):
        run_script(SINGULAR, saying("answer"), timeout=60)
    scratch.assert_empty()


@pytest.mark.parametrize("body", ["exec cat", "trap '' TERM HUP; sleep 100 & sleep 100"])
def test_the_timeout_includes_start_up(fake, scratch, body):
    fake(body)
    with pytest.raises(errors.EngineTimeoutError, match=r"did not start within 0\.3 s"):
        run_script(SINGULAR, saying("answer"), timeout=0.3)
    scratch.assert_empty()


def test_start_up_is_limited_without_a_timeout(fake, monkeypatch):
    monkeypatch.setattr(session, "START_SECONDS", 0.2)
    fake("sleep 100")
    with pytest.raises(errors.EngineTimeoutError):
        run_script(SINGULAR, saying("answer"))


def test_noise_stays_out_of_the_reply(fake):
    fake('(while :; do echo rank 99; sleep 0.01; done) & exec "$real" "$@"')
    transcript = run_script(SINGULAR, 'print("chatter");' + saying("rank 4"))
    assert transcript.output == "rank 4\n"
    assert "chatter" in transcript.log


def test_a_helper_in_its_own_process_group_is_ended(fake, scratch):
    helper = "import os, time; os.setpgid(0, 0); open('busy', 'w'); time.sleep(100)"
    fake(f'{shlex.quote(sys.executable)} -c "{helper}" & exec "$real" "$@"')
    run_script(SINGULAR, saying("answer"))
    scratch.assert_busy()
    close_all()
    scratch.assert_empty()


@pytest.mark.parametrize(
    ("script", "error"),
    [
        (saying("half") + "ring r = 0, x, dp; 1/0;" + saying("rest"), errors.EngineFailedError),
        (saying("half") + "proc p() {", errors.EngineFailedError),
        (saying("half") + "quit;", errors.EngineCrashedError),
        (saying("half") + BUSY, errors.EngineTimeoutError),
        ("ring r = 0, (x, y), dp; (x^30000*y)^2000000000;", errors.EngineFailedError),
    ],
)
def test_singular_gives_no_partial_answer_and_recovers(scratch, script, error):
    run_script(SINGULAR, saying("warm"))
    with pytest.raises(error):
        run_script(SINGULAR, script, timeout=0.5 if error is errors.EngineTimeoutError else 60)
    scratch.assert_empty()
    assert run_script(SINGULAR, saying("next")).output == "next\n"


def test_macaulay2_gives_no_partial_answer_and_recovers(scratch):
    half = 'dmbReplyFile << "half" << endl << flush;\n'
    with pytest.raises(errors.EngineFailedError, match="division by zero"):
        run_script(MACAULAY2, half + "1/0;\n")
    transcript = run_script(MACAULAY2, 'stderr << "-- warning" << endl;\n' + half)
    assert (transcript.output, transcript.log) == ("half\n", "-- warning\n")
    with pytest.raises(errors.EngineTimeoutError):
        run_script(MACAULAY2, "while true do 1;\n", timeout=0.2)
    scratch.assert_empty()


def test_a_reply_that_is_not_marked_done_is_refused(scratch):
    careless = replace(SINGULAR, request='< "request.sing";\nprint("{head}" + "{tail}");')
    with pytest.raises(errors.EngineFailedError, match="did not finish"):
        run_script(careless, saying("answer"))


@pytest.mark.parametrize(
    ("version", "error", "words"),
    [
        ("4.1.2p10", errors.EngineVersionError, r"4\.1\.2p10 is too old.*4\.3\.1 or later"),
        ("no idea", errors.EngineFailedError, "no version"),
    ],
)
def test_an_old_or_unknown_version_is_refused(scratch, version, error, words):
    with pytest.raises(error, match=words):
        run_script(replace(SINGULAR, greeting=saying(version)), saying("answer"))
    scratch.assert_empty()


def test_the_engine_stays_warm_and_forgets_each_script(scratch):
    identify = 'write(dmbReplyFile, system("pid"), defined(secret)); int secret = 1;'
    first, second = run_script(SINGULAR, identify), run_script(SINGULAR, identify)
    assert first.output == second.output
    assert first.output.split()[1] == "0"


def test_an_engine_that_died_while_idle_is_replaced(scratch):
    pid = int(run_script(SINGULAR, 'write(dmbReplyFile, system("pid"));').output)
    os.kill(pid, signal.SIGKILL)
    os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT)
    assert run_script(SINGULAR, saying("next")).output == "next\n"


def test_long_lines_pass_both_ways(scratch):
    assert run_script(SINGULAR, saying("7" * 300_000)).output == "7" * 300_000 + "\n"


def test_threads_do_not_mix(scratch):
    with ThreadPoolExecutor(6) as pool:
        outputs = pool.map(lambda n: run_script(SINGULAR, saying(n)).output, range(120))
        assert list(map(int, outputs)) == list(range(120))
    close_all()
    scratch.assert_empty()


def test_close_all_ends_a_busy_engine_from_another_thread(scratch):
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(run_script, SINGULAR, BUSY, timeout=60)
        scratch.assert_busy()
        close_all()
        with pytest.raises(errors.EngineCrashedError, match="stopped"):
            call.result()
    scratch.assert_empty()


def test_ctrl_c_ends_the_engine_and_the_next_call_works(scratch):
    def interrupt():
        scratch.assert_busy()
        os.kill(os.getpid(), signal.SIGUSR1)

    previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            run_script(SINGULAR, BUSY, timeout=60)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    scratch.assert_empty()
    assert run_script(SINGULAR, saying("next")).output == "next\n"


def python(*lines):
    start = "from dmodbridge.runners import *; from dmodbridge.engines.singular import PROGRAM"
    return subprocess.Popen([sys.executable, "-c", "\n".join([start, *lines])])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_outlives_a_killed_python(scratch, number):
    with python(f"run_script(PROGRAM, {BUSY!r}, timeout=60)") as process:
        scratch.assert_busy()
        process.send_signal(number)
    scratch.assert_empty()


def test_a_forked_child_leaves_its_parents_engine_alone(scratch):
    with python(
        "import os, sys",
        """ask = lambda: run_script(PROGRAM, 'write(dmbReplyFile, system("pid"));').output""",
        "mine = ask()",
        "if not os.fork(): sys.exit(ask() == mine)",
        "sys.exit(os.wait()[1] or ask() != mine)",
    ) as process:
        assert process.wait() == 0
    assert not scratch.processes()
    scratch.assert_empty()


@pytest.mark.parametrize("ending", ["raise KeyboardInterrupt", "os._exit(1)"])
def test_an_interruption_while_the_engine_starts_leaves_nothing(fake, scratch, ending):
    """Like Asir, this engine spins once its input ends. Python never learns its number."""
    fake("touch busy; while :; do :; done")
    program = f"""
import glob, os, subprocess, time
from dmodbridge.engines.singular import PROGRAM
from dmodbridge.runners import run_script
start = subprocess.Popen
def interrupted(line, **keywords):
    process = start(line, **keywords)
    if os.environ[PROGRAM.variable] not in line:
        return process
    while not glob.glob(os.path.join(keywords["cwd"], "busy")):
        time.sleep(0.01)
    print("spinning", flush=True)
    {ending}
subprocess.Popen = interrupted
run_script(PROGRAM, "")
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert done.stdout == b"spinning\n"
    scratch.assert_empty()
