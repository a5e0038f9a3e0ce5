import pytest
from known import ROOT

import dmodbridge
from dmodbridge.engines.asir import normal_form
from dmodbridge.engines.asir.normal_form import parse
from dmodbridge.errors import CertificateError, NoAnswerError, UnsettledError

BHABHA = ROOT / "examples/bhabha_box.toml"


def test_the_exponents_of_the_bhabha_box_agree(asir):
    report = dmodbridge.check(BHABHA, at="z1=0", tasks="normal-form", backends=["native", asir])
    assert report.verdict == "agree"


def test_irrational_exponents_at_infinity(asir):
    """With F = (x²·u, v), the equations are θu = v and θv = 2u."""
    system = dmodbridge.pfaffian_system({"x": [["2/x", "x"], ["2/x^3", 0]]})
    answer = dmodbridge.normal_form(system, at="x=infinity", backend=asir)
    assert sorted(map(str, answer.exponents)) == ["-sqrt(2)", "sqrt(2)"]
    assert system.gauge(answer.gauge) == answer.system


def test_the_lowest_pole_order(asir):
    system = dmodbridge.pfaffian_system({"x": [[0, "1/x^5"], ["1/x", 0]]})
    with pytest.raises(NoAnswerError, match=r"irregular.* is 3$"):
        dmodbridge.normal_form(system, at="x=0", backend=asir)


def test_replies_without_a_right_gauge_are_refused():
    matrix = dmodbridge.matrix([["1/x"]], "x")
    assert parse(matrix, "x", "matrix 1\n0\ngauge 1\nx1\n") == dmodbridge.matrix([["x"]], "x")
    with pytest.raises(CertificateError):
        parse(matrix, "x", "matrix 1\n0\ngauge 1\n1\n")
    with pytest.raises(UnsettledError):
        parse(matrix, "x", "endless\n")


def test_wrong_shifts_of_ours_are_caught_by_asirs_own_eigenvalues(asir, monkeypatch):
    real = normal_form.local_form

    def wrong(system, variable):
        return real(system.substitute({"x": system.field("x") ** 2}, system.field), variable)

    monkeypatch.setattr(normal_form, "local_form", wrong)
    system = dmodbridge.pfaffian_system({"x": [["1/(3*x)"]]})
    report = dmodbridge.check(system, at="x=0", tasks="normal-form", backends=asir)
    assert "own eigenvalues" in report.tasks["normal-form"].difference
