"""What `doctor` and `check` say of engines that can do only some tasks, or run in images."""

import pytest
from known import example

import dmodbridge
from dmodbridge import runners
from dmodbridge.errors import EngineCrashedError, EngineUnavailableError, EngineVersionError
from dmodbridge.runners import Program


@pytest.fixture
def older_macaulay2(monkeypatch):
    """The real program, whose drivers look in vain for the package ConnectionMatrices."""
    real = Program.drivers

    def drivers(program):
        files = real(program).items()
        return {name: text.replace(b'"ConnectionMatrices"', b'"Absent"') for name, text in files}

    runners.close_all()
    monkeypatch.setattr(Program, "drivers", drivers)
    yield
    runners.close_all()


def test_support_is_decided_task_by_task(older_macaulay2, monkeypatch):
    monkeypatch.setenv("DMODBRIDGE_ASIR", "absent")
    diagnosis = dmodbridge.doctor()
    finding = diagnosis.backends["macaulay2"]
    assert finding.status == "ok"
    assert {task for task, status in finding.tasks.items() if status != "ok"} == {"pfaffian"}
    assert "for pfaffian: Macaulay2" in str(diagnosis)
    with pytest.raises(EngineVersionError, match="lacks connectionMatrices"):
        dmodbridge.pfaffian(example("gauss_resonant"), backend="macaulay2")


def test_advice_for_a_missing_image(monkeypatch):
    def locate(program, runner):
        raise EngineUnavailableError(f"Docker has no image of {program.name}.")

    monkeypatch.setattr(runners, "locate", locate)
    report = dmodbridge.check(example("gauss_resonant"), tasks="rank", runner="docker")
    assert "`dmodbridge doctor --runner docker` says why" in str(report)
    findings = dmodbridge.doctor(runner="docker").backends
    assert findings["singular"].reason == "Docker has no image of singular."


def test_advice_for_a_broken_image(monkeypatch):
    def run_script(program, script, **options):
        raise EngineCrashedError(f"It died. {program.install_hint}")

    monkeypatch.setattr(runners, "locate", lambda program, runner: "an image")
    monkeypatch.setattr(runners, "run_script", run_script)
    text = str(dmodbridge.doctor(runner="docker"))
    assert "dmodbridge images build asir" in text
    assert not any(local in text for local in ("install-engines", "PATH", "OpenXM_HOME"))
