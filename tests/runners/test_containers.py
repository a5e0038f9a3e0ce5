"""Real containers, on the Docker engine that .ci/docker starts and fills with images."""

import os
import signal
import socket
import subprocess
import sys
import tarfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import docker
import pytest
import textbook

import dmodbridge
from dmodbridge import errors
from dmodbridge.engines.singular import PROGRAM
from dmodbridge.runners import building, close_all, leftovers, locate, run_script
from dmodbridge.runners.container import MEMORY_VARIABLE
from dmodbridge.runners.leftovers import LABEL

pytestmark = pytest.mark.skipif(
    not os.environ.get("DOCKER_HOST"), reason="needs a Docker engine, named in DOCKER_HOST"
)

EXAMPLES = Path(__file__).parents[2] / "examples"
BUSY = 'write("busy", 1); while (1) {}'
HELLO = 'write(dmbReplyFile, "hello");'


def run(script, timeout=120):
    return run_script(PROGRAM, script, runner="docker", timeout=timeout)


def containers(pid=None):
    labelled = {"label": f"{LABEL}={pid or os.getpid()}"}
    return docker.from_env().containers.list(all=True, filters=labelled, ignore_removed=True)


def wait_for(condition):
    end = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < end, "waited in vain"
        time.sleep(0.1)


def is_busy(pid=None):
    running = [container for container in containers(pid) if container.status == "running"]
    return any(each.exec_run(["test", "-e", "/work/busy"]).exit_code == 0 for each in running)


@pytest.fixture(autouse=True)
def nothing_is_left():
    close_all()
    yield
    close_all()
    assert containers() == []


@pytest.mark.parametrize("backend", ["singular", "macaulay2", "asir"])
def test_the_answers_are_those_of_a_local_run(backend):
    if backend == "asir" and not os.environ.get("OpenXM_HOME"):  # noqa: SIM112
        pytest.skip("needs Asir, named in OpenXM_HOME")
    problem = dmodbridge.load(EXAMPLES / "triangle_ratios.toml")
    assert dmodbridge.rank(problem, backend=backend, runner="docker") == 4
    for task in (dmodbridge.singular_locus, dmodbridge.groebner, dmodbridge.pfaffian):
        assert task(problem, backend=backend, runner="docker") == task(problem, backend=backend)
    assert len(containers()) == 1


@pytest.mark.parametrize("backend", ["singular", "macaulay2"])
def test_functions_have_their_textbook_answers(backend):
    where = {"backend": backend, "runner": "docker"}
    for name in textbook.ANNIHILATORS:
        textbook.assert_annihilator(name, **where)
    for name in textbook.BERNSTEIN_SATO:
        textbook.assert_bernstein_sato(name, **where)
    for name in textbook.INTEGRALS:
        textbook.assert_integral(name, **where)
    assert len(containers()) == 1


@pytest.mark.parametrize("backend", ["singular", "macaulay2", "asir"])
def test_limits_and_picard_fuchs(backend):
    if backend == "asir" and not os.environ.get("OpenXM_HOME"):  # noqa: SIM112
        pytest.skip("needs Asir, named in OpenXM_HOME")
    for name in textbook.BETWEEN_LIMITS:
        textbook.assert_between_limits(name, backend=backend, runner="docker")
    textbook.assert_picard_fuchs(backend=backend, runner="docker")
    assert len(containers()) == 1


def test_a_transcript_names_the_image_and_long_texts_pass_both_ways():
    transcript = run(f'print("noise"); write(dmbReplyFile, "{"7" * 2_000_000}");')
    assert (transcript.output, transcript.log) == ("7" * 2_000_000 + "\n", "noise\n")
    assert transcript.image == docker.from_env().images.get(locate(PROGRAM, "docker")).id
    assert run(HELLO).output == "hello\n"


def test_a_container_is_shut_off(monkeypatch):
    monkeypatch.setenv("SECRET_OF_THE_HOST", "1")
    run(HELLO)
    (container,) = containers()

    def inside(command):
        return container.exec_run(["sh", "-c", command]).output.decode()

    interfaces = inside("grep -l -x -e up -e unknown /sys/class/net/*/operstate")
    assert interfaces.split() == ["/sys/class/net/lo/operstate"]
    assert "Read-only file system" in inside("touch /file")
    status = dict(line.split(":\t", 1) for line in inside("cat /proc/1/status").splitlines())
    assert set(status["Uid"].split()) == {"65534"}
    assert (int(status["CapBnd"], 16), status["NoNewPrivs"]) == (0, "1")
    assert "SECRET" not in inside("cat /proc/1/environ")
    assert container.attrs["Mounts"] == []
    limits = container.attrs["HostConfig"]
    assert (limits["NetworkMode"], limits["Memory"], limits["PidsLimit"]) == ("none", 8 << 30, 512)


@pytest.mark.parametrize(
    ("script", "error", "words"),
    [
        (BUSY, errors.EngineTimeoutError, "did not answer within"),
        (HELLO + "no such thing;", errors.EngineFailedError, "reported an error"),
        (HELLO + "quit;", errors.EngineCrashedError, "exit code 0"),
    ],
)
def test_a_failure_removes_the_container(script, error, words):
    run(HELLO)
    with pytest.raises(error, match=words):
        run(script, timeout=0.5 if script == BUSY else 60)
    assert containers() == []


def test_running_out_of_memory_says_what_to_do(monkeypatch):
    monkeypatch.setenv(MEMORY_VARIABLE, "96m")
    with pytest.raises(errors.EngineCrashedError, match=f"out of memory.*96m.*{MEMORY_VARIABLE}"):
        run('string s = "x"; for (int i = 0; i < 29; i++) { s = s + s; }')
    assert containers() == []
    assert run(HELLO).output == "hello\n"


def test_a_container_that_was_removed_while_idle_is_replaced():
    run(HELLO)
    containers()[0].remove(force=True)
    assert run(HELLO).output == "hello\n"


def test_close_all_removes_a_busy_container():
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(run, BUSY)
        wait_for(is_busy)
        close_all()
        assert containers() == []
        with pytest.raises(errors.EngineCrashedError, match="stopped"):
            call.result()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_container_outlives_python(number):
    lines = [
        "from dmodbridge.engines.singular import PROGRAM",
        "from dmodbridge.runners import run_script",
        f"run_script(PROGRAM, {BUSY!r}, runner='docker', timeout=120)",
    ]
    with subprocess.Popen([sys.executable, "-c", "\n".join(lines)]) as process:
        wait_for(lambda: is_busy(process.pid))
        process.send_signal(number)
    wait_for(lambda: not containers(process.pid))


def test_a_container_that_a_killed_python_never_started_is_removed_by_the_next():
    lines = [
        "import docker, os",
        "from dmodbridge.engines.singular import PROGRAM",
        "from dmodbridge.runners import run_script",
        "docker.APIClient.attach_socket = lambda *arguments: os.kill(os.getpid(), 9)",
        "run_script(PROGRAM, '', runner='docker')",
    ]
    client = docker.from_env().api
    ours = client.create_container(locate(PROGRAM, "docker"), labels=leftovers.maker_labels())
    with subprocess.Popen([sys.executable, "-c", "\n".join(lines)]) as process:
        assert process.wait() == -signal.SIGKILL
    leftovers.remove_leftovers.cache_clear()
    locate(PROGRAM, "docker")
    assert containers(process.pid) == []
    assert [container.id for container in containers()] == [ours["Id"]]
    client.remove_container(ours)


def test_dockers_warning_about_a_dropped_limit_is_passed_on_once(monkeypatch, caplog):
    create, warning = docker.APIClient.create_container, "No swap limit. Limitation discarded."

    def warning_too(*arguments, **options):
        return create(*arguments, **options) | {"Warnings": [warning]}

    monkeypatch.setattr(docker.APIClient, "create_container", warning_too)
    for _ in range(2):
        assert run(HELLO).output == "hello\n"
        close_all()
    assert caplog.text.count(f"Docker says: {warning}") == 1


def test_a_build_takes_the_earlier_base_and_needs_no_logins(tmp_path, monkeypatch):
    (tmp_path / "config.json").write_text('{"credsStore": "uninstalled"}')
    monkeypatch.setenv("DOCKER_CONFIG", str(tmp_path))
    said, client = [], docker.from_env().api
    base = building.usual_base(said.append)
    assert client.inspect_image(base)

    (tmp_path / "Dockerfile").write_text("ARG BASE\nFROM ${BASE}\nENV A=1\n")
    with tarfile.open(tmp_path / "context.tar", "w") as context:
        context.add(tmp_path / "Dockerfile", "Dockerfile")
    built = building._build(tmp_path / "context.tar", base, said.append)
    assert "A=1" in client.inspect_image(built)["Config"]["Env"]
    client.remove_image(built)

    with socket.socket() as reserved:  # A registry on loopback that takes no calls.
        reserved.bind(("127.0.0.1", 0))
        with pytest.raises(errors.EngineUnavailableError, match="Cannot pull the base"):
            building.fetch_base(f"127.0.0.1:{reserved.getsockname()[1]}/base", said.append)
    assert "going on without a login" in said[-1]


def test_a_missing_image_says_how_to_build_it():
    with pytest.raises(errors.EngineUnavailableError, match="dmodbridge images build absent"):
        locate(replace(PROGRAM, name="absent"), "docker")
