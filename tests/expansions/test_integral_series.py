"""Series of Euler and Feynman integrals, in the variables that the user declared."""

import pytest
import sympy
from known import example

import dmodbridge

BUBBLE = example("feynman_bubble")


def test_the_bubble_over_its_tadpole_is_gauss_series():
    found = dmodbridge.series(BUBBLE, order=5)
    s, eps = sympy.symbols("s eps")
    gauss = sum(sympy.rf(eps, n) / sympy.rf(2 - eps, n) * s**n for n in range(6))
    tadpole, bubble = (component.to_sympy() for component in found.solutions[0])
    assert found.to_dict()["basis"] == [[1, 0], [1, 1]]
    assert (tadpole, sympy.cancel(bubble - gauss)) == (1, 0)


def test_the_bubble_has_its_threshold_exponent():
    found = dmodbridge.series(BUBBLE, at="s=1", set="eps=1/7", order=1)
    assert found.to_dict()["exponents"] == [["0"], ["5/7"]]


def test_an_integral_has_as_many_series_as_its_rank_and_its_gkz_ideal_has_more():
    own = dmodbridge.series(example("euler_triangle"), order=1)
    free = dmodbridge.series(example("euler_triangle"), order=1, method="sst")
    assert (len(own.solutions), own.to_dict()["coordinates"]) == (2, ["z"])
    assert (len(free.solutions), free.basis) == (3, None)
    assert any("GKZ ideal" in note for note in free.notes)


def test_a_time_out_tells_that_the_question_was_about_the_gkz_ideal(monkeypatch):
    def too_slow(*arguments, **keywords):
        raise dmodbridge.EngineTimeoutError("")

    monkeypatch.setattr("dmodbridge.runners.run_script", too_slow)
    with pytest.raises(dmodbridge.EngineTimeoutError, match=r"--timeout; .* GKZ ideal.*`landau`"):
        dmodbridge.singular_locus(BUBBLE, timeout=100)
