"""Where the examples are, and which backends this machine has."""

from pathlib import Path

import pytest

from dmodbridge.engines import BACKENDS, program_of
from dmodbridge.errors import EngineUnavailableError
from dmodbridge.runners import locate

ROOT = Path(__file__).resolve().parent.parent


def example(name):
    return ROOT / "examples" / f"{name}.toml"


def fault(name):
    """A small input on which a wrong answer is easy to give."""
    return ROOT / "tests" / "faults" / name


def _has_asir():
    try:
        return bool(locate(program_of("asir")))
    except EngineUnavailableError:
        return False


HAS_ASIR = _has_asir()
needs_asir = pytest.mark.skipif(not HAS_ASIR, reason="Risa/Asir is not installed")
EVERY_BACKEND = [pytest.param(b, marks=[needs_asir] if b == "asir" else []) for b in BACKENDS]
