"""The formulas of phase-space integrals."""

import mpmath
import pytest
from known import example
from laurent import coefficients, within_radius
from mpmath import gamma, mpf, pi, sqrt, zeta

from dmodbridge import InputError, UnsupportedError, feynman_integral, solve

PHASE_SPACE = example("feynman_phase_space")
DECAY = {"externals": "p", "kinematics": {"p^2": "s"}, "variables": "s"}
FOUR = ["a^2", "b^2", "c^2", "(p-a-b-c)^2"]


def assert_equal(ours, function):
    for power, value in coefficients(function, ours).items():
        assert abs(complex(ours[power]) / complex(value) - 1) < 1e-13


def test_amflows_example_far_from_the_point_of_the_formula():
    found = solve(PHASE_SPACE, integrals="1,1,1,0,1,0,1;1,1,1,1,1,1,1;0,1,1,1,1,1,1")
    first, second, third = found.evaluate({"s": 100, "msq": 1})
    assert complex(first[0]) == pytest.approx(3.072064900647741498508e-5, rel=1e-14)
    assert complex(second[-3]) == pytest.approx(-2.5451021490845556490232e-10, rel=1e-14)
    assert complex(second[0]) == pytest.approx(-9.09128955251943629976022e-9, rel=1e-14)
    assert all(value == 0 for value in third.values())
    assert any("2*pi*delta_+" in note for note in found.notes)
    with pytest.raises(InputError, match="region"):
        found.evaluate({"s": 1, "msq": 2})


def test_below_the_threshold_and_below_the_pseudothreshold():
    lines = ["a^2-u", "(p-a)^2-v"]
    family = feynman_integral(lines, loops="a", cuts=[1, 2], **DECAY | {"variables": "s, u, v"})
    found = solve(family, near="s=1,u=9,v=1")
    assert found.to_dict()["expansions"] == [[{"power": 0, "formula": "0"}]]
    assert any("cannot all be on shell" in note for note in found.notes)
    # Källén's function is positive at both points.
    with pytest.raises(InputError, match="region"):
        found.evaluate({"s": 20, "u": 9, "v": 1})
    above = solve(family, order=1)
    with pytest.raises(InputError, match="region"):
        above.evaluate({"s": 1, "u": 9, "v": 1})
    assert "I" not in above.to_dict()["prefactor"]

    def volume(eps):
        speed = sqrt(mpf(16) ** 2 - 12) / 20
        return (
            (pi / 5) ** eps * gamma(1 - eps) / gamma(2 - 2 * eps) * speed ** (1 - 2 * eps) / 8 / pi
        )

    assert_equal(above.evaluate({"s": 20, "u": 3, "v": 1})[0], volume)


def test_a_massless_volume_is_exact_to_any_order():
    family = feynman_integral(FOUR, loops="a, b, c", cuts=[1, 2, 3, 4], **DECAY)
    found = solve(family, order=6)
    assert not any("recognised" in note for note in found.notes)

    def volume(eps):
        measure = 2 * pi * (4 * pi) ** (3 * eps - 6) * 2 ** (2 - 3 * eps)
        return measure * gamma(1 - eps) ** 4 / (gamma(3 - 3 * eps) * gamma(4 - 4 * eps))

    assert_equal(found.evaluate({"s": 2})[0], volume)


def test_a_master_of_the_four_particle_phase_space():
    # R8a of Gehrmann-De Ridder, Gehrmann and Heinrich, hep-ph/0311276.
    uncut = ["(a+c)^2", "(b+c)^2", "(p-b-c)^2", "(p-a-c)^2"]
    family = feynman_integral(FOUR + uncut, loops="a, b, c", cuts=[1, 2, 3, 4], **DECAY)
    times = "2^11*pi^5*(4*pi)^(-3*eps)*gamma(1-eps)*gamma(2-2*eps)"
    series = solve(family, times=times).evaluate({"s": 1}, digits=45)[0]
    with mpmath.workdps(60):
        true = {-4: 5, -2: -20 * pi**2 / 3, -1: -126 * zeta(3), 0: 7 * pi**4 / 18}
        assert all(within_radius(series[power], value) for power, value in true.items())


def test_a_constraint_is_left_to_evaluate():
    lines = ["a^2", "b^2", "(p-a-b)^2", "4*a*p - s"]
    with pytest.raises(UnsupportedError, match="`evaluate` gives the digits"):
        solve(feynman_integral(lines, loops="a, b", cuts=[1, 2, 3, 4], **DECAY))
