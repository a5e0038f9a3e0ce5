"""A fault in any step fails the certificate, and `check` claims no second opinion."""

from dataclasses import replace

import pytest

import dmodbridge
from dmodbridge.engines.native import epsilon_form as route
from dmodbridge.epsilon import block_by_block as reduction
from dmodbridge.epsilon import certificate


@pytest.fixture
def system(planted, block_gauge, in_dlog_form):
    letters, residues = planted(("x", "y"), [1, 1, 1], 0)
    return in_dlog_form(letters, residues).gauge(block_gauge(letters, [1, 1, 1], 0))


def checked(problem):
    return dmodbridge.check(problem, tasks="epsilon-form").tasks["epsilon-form"]


def test_one_route_is_certified_but_never_confirmed(system):
    report = checked(system)
    assert (report.verdict, report.confirmed) == ("unchecked", ())
    assert report.answer.notes[-1].startswith("certified exactly")


def _doubled(found):
    return replace(found, letters={letter: m * 2 for letter, m in found.letters.items()})


def _shifted(found):
    return replace(found, letters={letter + 5: m for letter, m in found.letters.items()})


def _times_eps(found):
    eps = found.gauge.field("eps")
    return replace(found, letters={letter: m * eps for letter, m in found.letters.items()})


FAULTS = {
    "residues": (route, "epsilon_form", _doubled, "does not give the new matrix"),
    "letters": (route, "epsilon_form", _shifted, "does not give the new matrix"),
    "not constant": (route, "epsilon_form", _times_eps, "not constant"),
    "zero gauge": (route, "epsilon_form", lambda f: replace(f, gauge=f.gauge * 0), "invertible"),
    "last rescaling": (reduction, "_times", lambda m: m * m.field("y"), "new matrix of y"),
}


@pytest.mark.parametrize("exact_work", [0, 10**9], ids=["at random points", "exactly"])
@pytest.mark.parametrize("fault", FAULTS)
def test_a_corrupted_step_is_caught(system, monkeypatch, fault, exact_work):
    owner, name, change, sign = FAULTS[fault]
    real = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **named: change(real(*given, **named)))
    monkeypatch.setattr(certificate, "_MOST_EXACT_WORK", exact_work)
    with pytest.raises(dmodbridge.CertificateError, match=sign):
        dmodbridge.epsilon_form(system)
    report = checked(system)
    assert (report.verdict, report.answer) == ("disagree", None)
