"""The fixture `asir`: each test that takes it runs once on a recording and once on the real Asir.

A recording holds what Asir replied to our scripts in one test. It is found by a hash of the script
and of the drivers that this loads, so it fails when either changes. To make or refresh recordings:

    DMODBRIDGE_RECORD_ASIR=1 pytest tests/engines/asir
"""

import hashlib
import json
import os
import re
from pathlib import Path

import pytest
from known import needs_asir

from dmodbridge import runners
from dmodbridge.engines.asir import PROGRAM
from dmodbridge.errors import EngineFailedError

FORMAT = 1
FOLDER = Path(__file__).parent / "recordings"
REFRESHING = bool(os.environ.get("DMODBRIDGE_RECORD_ASIR"))
STALE = (
    "The recording has no reply to this script with these drivers. Where Asir is installed, "
    "refresh it with: DMODBRIDGE_RECORD_ASIR=1 pytest tests/engines/asir"
)


def fingerprint(script, drivers):
    texts, names = [script], []
    for text in texts:
        for name in re.findall(r'import\("\./([^"]+)"\)', text):
            if name not in names:
                names.append(name)
                texts.append(drivers[name].decode())
    session = [PROGRAM.arguments, PROGRAM.prelude, PROGRAM.request]
    return hashlib.sha256(json.dumps([session, texts]).encode()).hexdigest()


class Recording:
    """Stands in for the runner. Scripts for other engines pass through."""

    def __init__(self, path, monkeypatch):
        self.path, self.drivers = path, PROGRAM.drivers()
        self.version, self.replies, self.misses = None, {}, 0
        self._monkeypatch = monkeypatch

    def replay(self):
        if self.path.exists():
            stored = json.loads(self.path.read_text())
            assert stored["format"] == FORMAT
            self.version, self.replies = stored["asir_version"], stored["replies"]
        self._intercept("locate", lambda real, **_: "a recording")
        self._intercept("run_script", self._replayed)

    def listen(self):
        self._intercept("run_script", self._heard)

    def save(self):
        stored = {
            "format": FORMAT,
            "what": "A recording of a real Risa/Asir's replies to dmodbridge. For tests only.",
            "asir_version": self.version,
            "replies": self.replies,
        }
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_text(json.dumps(stored, indent=1) + "\n")

    def _intercept(self, name, ours):
        real = getattr(runners, name)

        def either(program, *arguments, **options):
            if program is PROGRAM:
                return ours(real, *arguments, **options)
            return real(program, *arguments, **options)

        self._monkeypatch.setattr(runners, name, either)

    def _replayed(self, real, script, **options):
        lines = self.replies.get(fingerprint(script, self.drivers))
        if lines is None:
            self.misses += 1
            raise EngineFailedError(STALE)
        reply = "".join(line + "\n" for line in lines)
        return runners.Transcript(script, reply, f"{self.version} (recording)", None, "")

    def _heard(self, real, script, **options):
        transcript = real(PROGRAM, script, **options)
        self.version = transcript.version
        self.replies[fingerprint(script, self.drivers)] = transcript.output.splitlines()
        return transcript


# Live comes first, so that a refresh replays what it has just recorded.
@pytest.fixture(params=[pytest.param("live", marks=needs_asir), "recorded"])
def asir(request, monkeypatch):
    """The name of the backend, for `backend=asir`."""
    parts = re.findall(r"\w+", request.node.name.removeprefix("test_"))
    name = "-".join(part for part in parts if part != request.param)
    module = request.path.stem.removeprefix("test_")
    recording = Recording(FOLDER / module / f"{name}.json", monkeypatch)
    if request.param == "recorded":
        recording.replay()
    else:
        recording.listen()
    yield "asir"
    if recording.misses:
        pytest.fail(STALE, pytrace=False)
    if REFRESHING and request.param == "live" and recording.replies:
        recording.save()


@pytest.fixture
def replaying(monkeypatch):
    """Replays a named recording, and returns it."""

    def start(name):
        recording = Recording(FOLDER / f"{name}.json", monkeypatch)
        recording.replay()
        return recording

    return start
