"""The package works when installed outside the checkout, from a wheel and from a git URL."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from known import ROOT, example

PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check", "--quiet"]
# The build tools and dependencies come from this environment, so that no network is needed.
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]
SOURCES = [
    "dmodbridge",
    "backends",
    "docker",
    "pyproject.toml",
    "setup.py",
    "MANIFEST.in",
    "README.md",
]


def run(*line, **keywords):
    done = subprocess.run(list(map(str, line)), capture_output=True, text=True, **keywords)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository with the sources as they are now, and no build products."""
    folder = tmp_path_factory.mktemp("repository")
    for name in [*SOURCES, ".gitignore"]:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], ["commit", "-m", "Sources"], ["clean", "-fdX"]):
        run(*git, *step, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_check(repository, tmp_path, source):
    quick = os.environ | {"CFLAGS": "-O0"}
    if source == "wheel":
        build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path]
        run(*build, repository, env=quick, cwd=tmp_path)
        (package,) = tmp_path.glob("*.whl")
    else:
        package = f"git+{repository.as_uri()}"
    site = tmp_path / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, package, env=quick, cwd=tmp_path)
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    where = "from dmodbridge.resources import resource_folder as f; print(f('docker'))"
    assert run(sys.executable, "-c", where, **outside).strip() == str(site / "dmodbridge/_docker")
    assert (site / "dmodbridge/_docker/singular/Dockerfile").is_file()
    packages = [path.relative_to(ROOT) for path in ROOT.glob("dmodbridge/**/__init__.py")]
    assert [path for path in packages if not (site / path).is_file()] == []
    kernels = [path.relative_to(ROOT) for path in ROOT.glob("dmodbridge/**/*.pyx")]
    assert [
        path for path in kernels if not any((site / path.parent).glob(f"{path.stem}.*.so"))
    ] == []
    drivers = [path.relative_to(ROOT / "backends") for path in ROOT.glob("backends/*/*")]
    assert [path for path in drivers if not (site / "dmodbridge/_backends" / path).is_file()] == []
    line = ["check", example("gauss_resonant"), "--tasks", "rank", "--format", "json"]
    report = json.loads(run(sys.executable, site / "bin" / "dmodbridge", *line, **outside))
    cells = report["tasks"]["rank"]["backends"]
    assert report["verdict"] == "agree"
    assert {cells[name]["status"] for name in ("native", "singular", "macaulay2")} == {"ok"}


@pytest.mark.parametrize("has_newer", [True, False])
def test_the_run_script_passes_over_an_old_python(tmp_path, has_newer):
    tools, project = tmp_path / "bin", tmp_path / "project"
    for folder in (tools, project / ".venv" / "bin"):
        folder.mkdir(parents=True)
    for name in ("run", "pyproject.toml", "setup.py"):
        shutil.copy(ROOT / name, project)
    for name in ("bash", "cat", "cksum", "dirname", "rm"):
        (tools / name).symlink_to(shutil.which(name))
    old = "exit 1"
    scripts = {
        tools / "python3": old,
        project / ".venv/bin/python": old,
        project / ".venv/bin/pip": old,
    }
    if has_newer:
        scripts[tools / "python3.12"] = '[ "$1" = -c ] || { echo "3.12 $1 $2"; exit 1; }'
    for path, body in scripts.items():
        path.write_text(f"#!/bin/sh\n{body}\n")
        path.chmod(0o755)
    done = subprocess.run(
        [project / "run"], env={"PATH": str(tools)}, capture_output=True, text=True
    )
    assert done.stdout == "3.12 -m venv\n" * has_newer and ("PYTHON=" in done.stderr) != has_newer
    assert not (project / ".venv").exists()
