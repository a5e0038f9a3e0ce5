import os
import tempfile
import time
from pathlib import Path

import pytest

from dmodbridge.runners import close_all


class Scratch:
    """A folder for temporary files, with a space in its name, and the processes that use it."""

    def __init__(self, path):
        self.path = path

    def processes(self):
        found = []
        for entry in Path("/proc").glob("[0-9]*"):
            try:
                places = os.readlink(entry / "cwd") + (entry / "cmdline").read_text()
            except (OSError, UnicodeDecodeError):
                continue
            if str(self.path) in places:
                found.append(int(entry.name))
        return found

    def wait_for(self, condition, seconds=20):
        end = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < end, "waited in vain"
            time.sleep(0.02)

    def assert_busy(self):
        self.wait_for(lambda: list(self.path.glob("*/busy")))

    def assert_empty(self):
        self.wait_for(lambda: not self.processes() and not list(self.path.iterdir()))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    path = tmp_path / "scratch with space"
    path.mkdir()
    close_all()
    monkeypatch.setenv("TMPDIR", str(path))
    monkeypatch.setattr(tempfile, "tempdir", str(path))
    yield Scratch(path)
    close_all()
