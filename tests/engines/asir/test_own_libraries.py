"""What Asir's own libraries give: annihilators, Bernstein-Sato polynomials and integrals."""

import pytest
import textbook

import dmodbridge
from dmodbridge import NoAnswerError, ideal


@textbook.cases(textbook.ANNIHILATORS)
def test_annihilator(name, asir):
    textbook.assert_annihilator(name, backend=asir)


@textbook.cases(textbook.BERNSTEIN_SATO)
def test_bernstein_sato(name, asir):
    textbook.assert_bernstein_sato(name, backend=asir)


@textbook.cases(textbook.INTEGRALS)
def test_integral(name, asir):
    textbook.assert_integral(name, backend=asir)


@textbook.cases(textbook.BETWEEN_LIMITS)
def test_between_limits(name, asir):
    textbook.assert_between_limits(name, backend=asir)


def test_picard_fuchs(asir):
    textbook.assert_picard_fuchs(backend=asir)


def test_second_opinions(asir):
    textbook.assert_second_opinions(asir)


def test_the_b_function_of_a_unit_initial_ideal(asir):
    report = dmodbridge.check(ideal("x^2*dx + 1", "x"), tasks="b-function", backend=asir)
    assert report.tasks["b-function"].backends["asir/library"].answer.polynomial == 1


def test_weyl_closure(asir):
    cusp = ideal(["(x^3 - y^2)*dx + 3*x^2", "(x^3 - y^2)*dy - 2*y"], "x y", "a b c")
    whole = textbook.reduced(["2*x*dx + 3*y*dy + 6", "3*x^2*dy + 2*y*dx"], "x y")
    assert dmodbridge.weyl_closure(cusp, backend=asir).operators == whole
    with pytest.raises(NoAnswerError, match="rank is infinite"):
        dmodbridge.weyl_closure(ideal("dx", "x y"), backend=asir)
