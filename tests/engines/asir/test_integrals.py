"""mt_mm's check of an integral's rank and Pfaffian system."""

from dataclasses import replace

import pytest
from known import example, needs_asir

import dmodbridge
from dmodbridge import UnsupportedError
from dmodbridge.algebra import Matrix, PfaffianSystem
from dmodbridge.engines.native import pfaffian_integrals as native
from dmodbridge.runners import close_all


def checked(problem, backend, **options):
    problem = example(problem) if isinstance(problem, str) else problem
    options = {"tasks": "pfaffian", "backends": ["native", backend], "timeout": 300, **options}
    return dmodbridge.check(problem, **options).tasks["pfaffian"]


@pytest.mark.parametrize(
    "name",
    [
        "euler_triangle",
        "euler_nbox",
        "euler_nbox_massive",
        "feynman_nbox",
        "feynman_bhabha_box",
        "feynman_sunrise",
    ],
)
def test_confirms_native(asir, name):
    report = checked(name, asir)
    assert report.verdict == "agree", report.difference or report.backends[asir].reason
    assert report.answer is report.backends["native"].answer
    assert report.backends[asir].answer.to_dict()["rank"] == report.answer.rank


@pytest.mark.parametrize(
    "options",
    [{"basis": "dz,1"}, {"basis": "z*x1,x2/g"}, {"set": "eps=1/7"}, {"seed": 5}],
    ids=["operators", "factors", "values", "seed"],
)
def test_follows_the_options(asir, options):
    assert checked("euler_triangle", asir, **options).verdict == "agree"


@pytest.mark.parametrize(("name", "rank"), [("euler_triangle", 2), ("feynman_nbox", 3)])
def test_rank(asir, name, rank):
    assert dmodbridge.rank(example(name), backend=asir) == rank


def corrupt_native(monkeypatch, change):
    """Has the native route answer with `change` applied to its matrices."""
    real = native.Pfaffian

    def corrupted(system, basis, **notes):
        matrices = {name: change(matrix) for name, matrix in system.matrices.items()}
        changed = PfaffianSystem(system.field, matrices)
        return real(changed, basis[: changed.rank], **notes)

    monkeypatch.setattr(native, "Pfaffian", corrupted)


def with_last_entry_changed(matrix):
    return matrix + Matrix.diagonal(matrix.field, [0] * (matrix.height - 1) + [matrix.field("eps")])


@pytest.mark.parametrize(("name", "rank"), [("euler_triangle", 2), ("feynman_bhabha_box", 7)])
def test_refutes_a_corrupted_entry(asir, monkeypatch, name, rank):
    corrupt_native(monkeypatch, with_last_entry_changed)
    report = checked(name, asir)
    assert report.verdict == "disagree"
    assert f"row {rank}, column {rank}" in report.difference


def test_refutes_a_wrong_rank(asir, monkeypatch):
    corrupt_native(monkeypatch, lambda matrix: matrix.select([0], [0]))
    assert checked("euler_triangle", asir).difference.endswith("rank 2 against 1")


@pytest.mark.parametrize("basis", ["1,z", "1", "1,dz,dz^2"], ids=["dependent", "short", "long"])
def test_finds_by_itself_that_elements_are_no_basis(asir, basis):
    report = checked("euler_triangle", asir, basis=basis)
    answer = report.backends[asir].answer
    assert (report.verdict, answer.rank, answer.matrices) == ("unchecked", 2, None)


def test_one_point_is_no_answer_alone():
    with pytest.raises(UnsupportedError, match="only confirm"):
        dmodbridge.pfaffian(example("euler_triangle"), backend="asir")


@pytest.mark.parametrize("task", ["rank", "pfaffian"])
def test_declines_large_integrals(task):
    with pytest.raises(UnsupportedError, match=r"about [\d,]+ s .* raise --timeout"):
        dmodbridge.script(task, example("euler_diagonal_box"), backend="asir")


def test_tries_a_large_integral_if_there_is_time():
    script = dmodbridge.script("rank", example("euler_diagonal_box"), backend="asir", timeout=3600)
    assert "dmb_integral_rank" in script


@needs_asir
def test_the_first_answer_of_a_new_asir_is_right():
    """Loading mt_mm inside a function would corrupt that call's arguments."""
    close_all()
    assert checked("feynman_bhabha_box", "asir").verdict == "agree"


def test_declines_masters_in_a_resonant_dimension():
    family = dmodbridge.load(example("feynman_sunrise"))
    with pytest.raises(UnsupportedError, match="dimension 4"):
        dmodbridge.script("pfaffian", replace(family, dimension=family.field(4)), backend="asir")
