"""Runs that are killed, interrupted or spread over a cluster."""

import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
from distributed import LocalCluster

import dmodbridge as dm
from dmodbridge.modular import sampler
from dmodbridge.modular.cluster import ClusterExecutor

ROOT = Path(__file__).resolve().parents[2]
NBOX = ROOT / "examples" / "euler_nbox_massive.toml"
# Says when the numerators have begun, and then waits to be stopped.
PAUSING = """
import sys, time, dmodbridge

def pause(stage, done, total):
    if stage == "numerators":
        print("paused", flush=True)
        time.sleep(60)

dmodbridge.pfaffian(sys.argv[1], checkpoint=sys.argv[2], progress=pause)
"""


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_resume_after_a_stop(stop, tmp_path, command, monkeypatch):
    from dmodbridge.modular.coordinates import Coordinates

    arguments = [sys.executable, "-c", PAUSING, NBOX, tmp_path]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(arguments, cwd=ROOT, **pipes) as process:
        try:
            assert process.stdout.readline() == b"paused\n"
            process.send_signal(stop)
            assert process.wait(20) != 0
        finally:
            process.kill()

    sampled, evaluate = [], Coordinates.__call__

    def counting(box, points, prime):
        sampled.extend(points)
        return evaluate(box, points, prime)

    monkeypatch.setattr(Coordinates, "__call__", counting)
    resumed = command("pfaffian", NBOX, "--checkpoint", tmp_path)
    remaining = len(sampled)
    assert resumed[:2] == command("pfaffian", NBOX)[:2]
    assert resumed[0] == 0
    assert remaining < (len(sampled) - remaining) / 2


def test_a_cluster_outlives_one_of_its_two_workers():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster:
        victims = [next(iter(cluster.workers.values())).pid]

        def kill_midway(stage, done, total):
            if stage == "denominators" and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        before = cluster.scheduler.n_tasks
        answer = dm.pfaffian(NBOX, scheduler=cluster.scheduler_address, progress=kill_midway)
        assert not victims
        assert cluster.scheduler.n_tasks > before + 10
    assert answer == dm.pfaffian(NBOX)


def test_a_scheduler_that_is_not_there():
    with socket.socket() as reserved:  # bound but not listening, so nobody else has this port
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(dm.EngineUnavailableError, match="no Dask scheduler answers"):
            ClusterExecutor(address, timeout=0.3)
    for malformed in ("", "foo://127.0.0.1:1", "127.0.0.1", "tcp://127.0.0.1:port"):
        with pytest.raises(dm.InputError, match="not a scheduler's address"):
            ClusterExecutor(malformed)


def test_a_time_out_stops_a_large_elimination():
    start = time.process_time()
    with pytest.raises(dm.EngineTimeoutError):
        dm.pfaffian(ROOT / "examples" / "feynman_bhabha_double_box.toml", timeout=0.5)
    assert time.process_time() - start < 5


def test_an_amplitude_on_a_cluster_and_from_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(sampler, "_PRUNING_PAYS", (1, 1))
    boxes = ROOT / "examples" / "feynman_crossed_boxes.toml"
    amplitude = "Nc*(k*p1)^2*box213[2,1,1,1] + nf/s*box132[1,1,3,-2]"
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    options |= {"scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        address = cluster.scheduler_address
        answer = dm.reduce(boxes, amplitude, scheduler=address, checkpoint=tmp_path)
    assert answer == dm.reduce(boxes, amplitude)
    other = dm.reduce(boxes, amplitude.replace("nf", "2*nf"), checkpoint=tmp_path)
    assert (
        other.coefficients.substitute({"nf": other.coefficients.field("nf") / 2})
        == answer.coefficients
    )
    stored = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert answer == dm.reduce(boxes, amplitude, checkpoint=tmp_path)
    assert stored == {path: path.read_bytes() for path in tmp_path.iterdir()}
