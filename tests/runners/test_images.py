"""What can be said about images and containers without a Docker engine."""

import hashlib
import os
import re
import socket
import ssl
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path
from unittest.mock import Mock

import pytest
from docker.transport.basehttpadapter import BaseHTTPAdapter

from dmodbridge.engines.singular import PROGRAM
from dmodbridge.errors import EngineUnavailableError, InputError
from dmodbridge.resources import resource_folder
from dmodbridge.runners import building, locate, packing


@pytest.fixture(autouse=True)
def no_daemon(tmp_path_factory, monkeypatch):
    path = tmp_path_factory.mktemp("d") / "docker.sock"
    monkeypatch.setenv("DOCKER_HOST", f"unix://{path}")
    return path


def test_no_daemon(command):
    with pytest.raises(EngineUnavailableError, match=r"No Docker daemon answers.*--runner local"):
        locate(PROGRAM, "docker")
    code, _, message = command("images", "build")
    assert code == 3 and "No Docker daemon answers" in message


def test_each_cause_of_a_failed_connection_is_named(no_daemon, tmp_path, monkeypatch):
    def message(**variables):
        with monkeypatch.context() as patch, pytest.raises(EngineUnavailableError) as caught:
            for name, value in variables.items():
                patch.setenv(f"DOCKER_{name}", value)
            locate(PROGRAM, "docker")
        return str(caught.value)

    assert f"{no_daemon}: No such file or directory" in message()
    assert "Invalid bind address protocol" in message(HOST="tpc://127.0.0.1:1")
    (tmp_path / "ca.pem").touch()
    tls = {"TLS_VERIFY": "1", "CERT_PATH": str(tmp_path)}
    assert f"{tmp_path} lacks cert.pem, key.pem" in message(**tls)
    # The docker package leaves this class out if paramiko is missing.
    monkeypatch.delattr("docker.api.client.SSHHTTPAdapter", raising=False)
    assert "pip install 'docker[ssh]'" in message(HOST="ssh://127.0.0.1:1")
    # Release 7.0.0 lacks this method, which requests calls since 2.32.
    monkeypatch.delattr(BaseHTTPAdapter, "get_connection_with_tls_context")
    assert "pip install --upgrade docker" in message()


def test_the_daemons_certificate_outranks_the_bundle_of_the_site(tmp_path, monkeypatch):
    trusted = []

    def send(adapter, request, verify, **options):
        trusted.append(verify)
        raise ssl.SSLError(1, "certificate verify failed")

    for name in ("ca.pem", "cert.pem", "key.pem"):
        (tmp_path / name).touch()
    monkeypatch.setattr("requests.adapters.HTTPAdapter.send", send)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", "site.pem")
    monkeypatch.setenv("DOCKER_HOST", "tcp://127.0.0.1:1")
    monkeypatch.setenv("DOCKER_TLS_VERIFY", "1")
    monkeypatch.setenv("DOCKER_CERT_PATH", str(tmp_path))
    with pytest.raises(EngineUnavailableError, match=r"TLS with .* certificate verify failed"):
        locate(PROGRAM, "docker")
    assert trusted == [str(tmp_path / "ca.pem")]


@pytest.mark.parametrize(("said", "meant"), [("amd64", "x86_64"), ("aarch64", "aarch64")])
def test_podmans_name_of_a_processor_becomes_that_of_wheels(monkeypatch, said, meant):
    monkeypatch.setattr(building, "connect", lambda: Mock(info=lambda: {"Architecture": said}))
    assert building.daemon_architecture() == meant


@pytest.mark.parametrize(
    ("present", "last_used", "chosen"),
    [
        ([], None, "debian:stable-slim"),
        (["dmodbridge-base:latest"], None, "dmodbridge-base:latest"),
        (["debian:stable-slim", "ubuntu:24.04"], "ubuntu:24.04", "ubuntu:24.04"),
        (["debian:stable-slim"], "ubuntu:24.04", "debian:stable-slim"),
    ],
)
def test_a_later_image_gets_the_base_of_the_last(monkeypatch, present, last_used, chosen):
    labels = {"dmodbridge.base": last_used}
    built = [{"RepoTags": ["dmodbridge-singular:latest"], "Created": 1, "Labels": labels}]
    client = Mock(images=lambda filters: built if last_used else [])
    monkeypatch.setattr(building, "connect", lambda: client)
    monkeypatch.setattr(building, "_identifier", lambda name: name in present and name)
    assert building.usual_base(print) == chosen


def test_no_permission(no_daemon):
    lines = [
        "import os",
        "from dmodbridge.engines.singular import PROGRAM",
        "from dmodbridge.runners.container import find_image",
        "try: find_image(PROGRAM)",  # Whatever is imported late is imported while we still may.
        "except Exception: pass",
        f"os.chmod({str(no_daemon)!r}, 0)",
        "if os.getuid() == 0: os.setuid(65534)",
        "try: find_image(PROGRAM)",
        "except Exception as error: print(repr(error))",
    ]
    with socket.socket(socket.AF_UNIX) as server:
        server.bind(str(no_daemon))
        output = subprocess.check_output([sys.executable, "-c", "\n".join(lines)], text=True)
    assert re.match(r"EngineUnavailableError.*no permission.*usermod", output)


def test_a_malformed_limit_on_memory(monkeypatch):
    monkeypatch.setenv("DMODBRIDGE_DOCKER_MEMORY", "plenty")
    with pytest.raises(InputError, match="DMODBRIDGE_DOCKER_MEMORY"):
        locate(PROGRAM, "docker")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["singlar"], "singular"),
        (["native"], "no image for"),
        (["asir"], "--openxm DIR"),
        (["asir", "--openxm", "."], "no OpenXM installation"),
        (["singular", "--openxm", "."], "is for asir"),
        (["--bootstrap", "--base", "x"], "not both"),
        (["--mirror", "x"], "only for --bootstrap"),
        (["--base", "missing.tar"], "no file"),
    ],
)
def test_bad_options_are_refused_before_anything_is_done(command, arguments, words):
    code, _, message = command("images", "build", *arguments)
    assert code == 2 and words in message


def test_the_images_pin_the_versions_of_the_extra():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())
    for pin in project["project"]["optional-dependencies"]["engines"]:
        engine = re.match(r"passagemath-(\w+)==", pin)[1]
        requirements = (resource_folder("docker") / engine / "requirements.txt").read_text()
        assert f"{pin} \\\n    --hash=sha256:" in requirements


def test_only_the_pinned_wheel_is_taken_and_only_its_programs_are_packed(tmp_path, monkeypatch):
    wheel = tmp_path / "engine-1-py3-none-any.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        archive.writestr("engine-1.dist-info/METADATA", "Name: engine\nVersion: 1\n")
        archive.writestr("engine-1.dist-info/WHEEL", "Wheel-Version: 1.0\n")
        archive.writestr("sage/module.py", "")
        program = zipfile.ZipInfo("sage_wheels/bin/engine")
        program.external_attr = 0o700 << 16
        archive.writestr(program, "binary")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", wheel.as_uri())
    pins = tmp_path / "requirements.txt"

    pins.write_text(f"engine==1 --hash=sha256:{'0' * 64}")
    with pytest.raises(EngineUnavailableError, match="DO NOT MATCH THE HASHES"):
        packing.download_wheel(pins, "x86_64", tmp_path / "refused")

    pins.write_text(f"engine==1 --hash=sha256:{hashlib.sha256(wheel.read_bytes()).hexdigest()}")
    with tarfile.open(tmp_path / "context.tar", "w") as context:
        packing.add_wheel(context, packing.download_wheel(pins, "x86_64", tmp_path / "taken"))
        assert context.getmember("wheel/sage_wheels/bin/engine").mode == 0o755
        assert "wheel/sage/module.py" not in context.getnames()


def test_an_installation_is_packed_so_that_it_works_elsewhere(tmp_path):
    home = tmp_path / "my OpenXM"
    for name in ("bin/asir", "lib/asir/gr", "Copyright/licence", "../outside"):
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(name)
        os.chmod(home / name, 0o700 if name == "bin/asir" else 0o600)
    (home / "lib/asir/ox_launch").symlink_to(home / "bin/asir")
    (home / "bin/helper").symlink_to(tmp_path / "outside")
    with tarfile.open(tmp_path / "context.tar", "w") as context:
        packing.add_openxm(context, home)
        assert context.getmember("openxm/lib/asir/ox_launch").linkname == "../../bin/asir"
        assert context.getmember("openxm/bin/helper").isfile()
        assert context.getmember("openxm/Copyright/licence").mode == 0o644
        assert "host/libraries/libc.so.6" not in context.getnames()
