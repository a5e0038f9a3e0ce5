"""Finding Asir, its errors, and what it leaves behind."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest
from known import example, needs_asir

import dmodbridge
from dmodbridge.engines.asir import PROGRAM, installation
from dmodbridge.engines.asir.installation import home_of
from dmodbridge.errors import EngineFailedError, EngineTimeoutError, EngineUnavailableError
from dmodbridge.runners import close_all, locate, run_script

AIRY = dmodbridge.ideal("dx^2 - x", "x")
ENDLESS = (
    'import("./libraries.rr")$ dmb_load_mt_mm()$ shell(": >busy")$ while (1) pari(nextprime, 9)$'
)


@pytest.fixture
def bare(monkeypatch, tmp_path):
    """A machine without Asir."""
    monkeypatch.delenv("OpenXM_HOME", raising=False)
    monkeypatch.delenv("DMODBRIDGE_ASIR", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "nothing"))


@pytest.fixture
def scratch(monkeypatch, tmp_path):
    """The temporary folder of new engines, whose processes have its name in their environment."""
    folder = tmp_path / "a scratch's folder"
    folder.mkdir()
    close_all()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("DMODBRIDGE_TEST_MARK", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield folder
    close_all()


def stand_in(home):
    (home / "lib" / "asir").mkdir(parents=True)
    (home / "bin").mkdir()
    (home / "bin" / "asir").touch(mode=0o755)
    return home / "bin" / "asir"


def mirror(source, target, without):
    """Links to all of a folder but one file."""
    target.mkdir()
    for path in source.iterdir():
        if path.name != without[0]:
            (target / path.name).symlink_to(path)
        elif without[1:]:
            mirror(path, target / path.name, without[1:])


def install(monkeypatch, home, without="nothing"):
    """The real Asir as another installation, behind a wrapper script."""
    program = Path(locate(PROGRAM))
    mirror(home_of(program), home, without.split("/"))
    wrapper = home.parent / "wrapper"
    wrapper.write_text('#!/bin/sh\nexec "$OpenXM_HOME/bin/asir" "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("OpenXM_HOME", str(home))
    monkeypatch.setenv("DMODBRIDGE_ASIR", str(wrapper))


def commands_of(folder):
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if f"DMODBRIDGE_TEST_MARK={folder}".encode() in (process / "environ").read_bytes():
                found.append((process / "cmdline").read_text())
    return found


def eventually(condition, seconds=30):
    end = time.monotonic() + seconds
    while not condition() and time.monotonic() < end:
        time.sleep(0.02)
    return condition()


def nothing_left(folder):
    return eventually(lambda: not commands_of(folder) and not any(folder.iterdir()))


def test_missing_asir_says_how_to_get_it(bare):
    with pytest.raises(EngineUnavailableError, match="OpenXM_HOME"):
        dmodbridge.rank(AIRY, backend="asir")


def test_order_of_the_search(bare, monkeypatch, tmp_path):
    on_path, in_home, named = (stand_in(tmp_path / name) for name in ("path", "home", "named"))
    for variable, value, program in [
        ("PATH", on_path.parent, on_path),
        ("OpenXM_HOME", tmp_path / "home", in_home),
        ("DMODBRIDGE_ASIR", named, named),
    ]:
        monkeypatch.setenv(variable, str(value))
        assert locate(PROGRAM) == str(program)
        assert home_of(program) == program.parent.parent


def test_missing_preprocessor_is_named(bare, monkeypatch, tmp_path):
    monkeypatch.setenv("DMODBRIDGE_ASIR", str(stand_in(tmp_path / "home")))
    monkeypatch.setattr(installation, "CPP_FOLDERS", ())
    with pytest.raises(EngineUnavailableError, match="cpp"):
        dmodbridge.rank(AIRY, backend="asir")


@needs_asir
@pytest.mark.parametrize(
    "helper", ["lib/asir/ox_pari", "bin/mt_mm_bin/rank_check_ff", "lib/asir-contrib/mt_mm.rr"]
)
def test_doctor_names_a_missing_helper(scratch, monkeypatch, tmp_path, helper):
    install(monkeypatch, tmp_path / "home", without=helper)
    monkeypatch.setenv("DMODBRIDGE_MACAULAY2", "absent")
    finding = dmodbridge.doctor().backends["asir"]
    assert finding.status == "unavailable"
    assert helper in finding.reason
    assert dmodbridge.rank(AIRY, backend="asir") == 2


@needs_asir
def test_broken_helper_is_named(scratch, monkeypatch, tmp_path):
    install(monkeypatch, tmp_path / "home", without="lib/asir/ox_pari")
    broken = tmp_path / "home" / "lib" / "asir" / "ox_pari"
    broken.write_text("#!/bin/sh\nexit 127\n")
    broken.chmod(0o755)
    with pytest.raises(EngineUnavailableError, match="ox_pari"):
        dmodbridge.pfaffian(AIRY, backend="asir", timeout=30)


@needs_asir
def test_odd_paths_and_the_users_own_settings(scratch, monkeypatch, tmp_path):
    install(monkeypatch, tmp_path / "Open XM (it's new)")
    (tmp_path / ".asirrc").write_text('error("not for us")$ end$\n')
    for name in ("HOME", "ASIR_LIBDIR", "ASIR_CONTRIB_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setenv("ASIR_CONFIG", str(tmp_path / ".asirrc"))
    found = dmodbridge.pfaffian(AIRY, backend="asir")
    assert found.matrices["x"] == dmodbridge.matrix([[0, 1], ["x", 0]], "x")
    close_all()
    assert nothing_left(scratch)


@needs_asir
@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ('error("no luck")$', "no luck"),
        ("X = 1/0$", "division by 0"),
        ("X = (1 +$", "syntax error"),
        ('import("./absent.rr")$', "not found"),
        ("dmb_absent(1)$", "dmb_absent"),
        ("end$", "did not finish"),
    ],
)
def test_no_reply_is_taken_after_an_error(statement, message):
    with pytest.raises(EngineFailedError, match=message):
        run_script(PROGRAM, f'dmb_reply("rank", 1)$\n{statement}\nX = 1$\ndmb_done()$\nend$\n')
    assert dmodbridge.rank(example("triangle"), backend="asir") == 4


@needs_asir
def test_time_out_leaves_nothing(scratch):
    dmodbridge.pfaffian(AIRY, backend="asir")
    commands = commands_of(scratch)
    assert any("ox_pari" in command for command in commands)
    assert not any("/tmp/ox" in command for command in commands)
    with pytest.raises(EngineTimeoutError):
        run_script(PROGRAM, ENDLESS, timeout=0.5)
    assert nothing_left(scratch)


@needs_asir
@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_ending_python_leaves_nothing(scratch, ending):
    code = (
        "import sys\n"
        "from dmodbridge.engines.asir import PROGRAM\n"
        "from dmodbridge.runners import run_script\n"
        "run_script(PROGRAM, sys.argv[1], timeout=60)"
    )
    with subprocess.Popen([sys.executable, "-c", code, ENDLESS], stderr=subprocess.DEVNULL) as user:
        started = eventually(lambda: any(scratch.glob("*/busy")))
        os.kill(user.pid, ending)
    assert started
    assert nothing_left(scratch)


@needs_asir
def test_a_script_runs_by_hand_as_its_header_says(tmp_path):
    program = Path(locate(PROGRAM))
    script = dmodbridge.script("pfaffian", AIRY, backend="asir")
    for name, content in {**PROGRAM.drivers(), "FILE": script.encode()}.items():
        (tmp_path / name).write_bytes(content)
    assert "asir -quiet -norc -f FILE" in script
    done = subprocess.run(
        [program, "-quiet", "-norc", "-f", "FILE"],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        cwd=tmp_path,
        env={**os.environ, "OpenXM_HOME": str(home_of(program))},
        timeout=60,
    )
    assert done.stdout.endswith("matrix 4\n0\n1\nx1\n0\ndone\n")
    assert "error" not in done.stderr
