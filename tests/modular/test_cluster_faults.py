"""Dask clusters on loopback that lack something, or lose it in the middle of a run."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from known import ROOT, example

import dmodbridge as dm
from dmodbridge.modular import cluster

NBOX = example("euler_nbox_massive")
DASK = "from dask.__main__ import main; main()"
WITHOUT_US = "import sys; sys.modules['dmodbridge'] = None; "


class Cluster(ExitStack):
    """Its scheduler cannot import dmodbridge."""

    def __init__(self, folder):
        super().__init__()
        self.folder, contact = folder, folder / "scheduler.json"
        options = ["--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.scheduler = self._start(WITHOUT_US, "scheduler", *options, "--scheduler-file", contact)
        end = time.monotonic() + 120
        while not (contact.exists() and contact.read_text().strip().endswith("}")):
            assert time.monotonic() < end and self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self, prelude=""):
        options = ["--no-nanny", "--nthreads", "1", "--no-dashboard"]
        options += ["--dashboard-address", "127.0.0.1:0", "--local-directory", self.folder]
        return self._start(prelude, "worker", self.address, *options)

    def _start(self, prelude, *arguments):
        line = [sys.executable, "-c", prelude + DASK, *arguments, "--host", "127.0.0.1"]
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        process = subprocess.Popen(line, env=environment, stderr=subprocess.DEVNULL)
        self.enter_context(process)
        self.callback(process.kill)
        return process

    def compute(self, midway=None, **options):
        actions = [midway] if midway else []

        def progress(stage, done, total):
            if stage == "denominators" and actions:
                actions.pop()()

        return dm.pfaffian(NBOX, scheduler=self.address, progress=progress, **options)


@pytest.fixture
def dask(tmp_path):
    with Cluster(tmp_path) as started:
        yield started


def test_the_last_worker_dies_and_the_run_goes_on_from_its_checkpoint(
    dask, tmp_path, monkeypatch, caplog
):
    worker = dask.add_worker()

    def lose_it():
        monkeypatch.setattr(cluster, "WORKER_SECONDS", 1)
        worker.kill()

    with pytest.raises(dm.EngineUnavailableError, match=r"lost its last worker.*--checkpoint"):
        dask.compute(lose_it, checkpoint=tmp_path / "samples")
    assert "has lost its last worker; waiting 1 s" in caplog.text

    monkeypatch.undo()
    with pytest.raises(dm.EngineTimeoutError):
        dask.compute(timeout=1)

    worker = dask.add_worker()

    def replace_it():
        worker.kill()
        dask.add_worker()

    assert dask.compute(replace_it, checkpoint=tmp_path / "samples") == dm.pfaffian(NBOX)
    with pytest.raises(dm.EngineUnavailableError, match=r"scheduler at .* no longer answers"):
        dask.compute(dask.scheduler.kill)


def test_a_worker_without_dmodbridge_is_named(dask):
    dask.add_worker(WITHOUT_US)
    with pytest.raises(dm.EngineUnavailableError, match=r"needs dmodbridge.*127.0.0.1.* has none"):
        dask.compute()
