"""From propagators to an ε-form."""

import json
import re

import pytest
from flint import acb, ctx, fmpq
from known import example

import dmodbridge
from dmodbridge import NoAnswerError, epsilon_form

LANDAU = "z1=x/(1-x)^2, z2=x*(1-y)^2/(y*(1-x)^2)"


@pytest.fixture(scope="module")
def double_box():
    return epsilon_form(example("feynman_double_box"))


def test_the_double_box_has_two_letters(double_box):
    assert (double_box.rank, list(map(str, double_box.letters))) == (8, ["z", "z + 1"])


def test_pfaffian_takes_the_new_basis_as_it_is_printed(command):
    path = example("feynman_double_box")
    found = json.loads(command("epsilon-form", path, "--format", "json")[1])
    output = command("pfaffian", path, "--basis", ",".join(found["basis"]), "--format", "json")[1]
    assert json.loads(output)["matrices"] == found["matrices"]


def test_the_new_masters_obey_the_equation_order_by_order(double_box):
    """The central difference of each order is the matrix times the order before."""
    z, step, order = fmpq(1, 2), fmpq(1, 10**6), 4
    found = dmodbridge.evaluate(
        example("feynman_double_box"),
        to=f"z={z - step};z={z};z={z + step}",
        integrals=double_box.basis,
        order=order,
        digits=20,
    )
    before, there, after = (point.expansions for point in found.points)
    at_z, at_next = double_box.residues
    matrix = at_z * (1 / z) + at_next * (1 / (z + 1))
    lowest = min(power for series in there for power in series)
    assert order - lowest >= 4
    with ctx.workdps(30):
        for power in range(lowest, order + 1):
            for row, low, high in zip(matrix, before, after, strict=True):
                slope = (high.get(power, 0) - low.get(power, 0)) / acb(2 * step)
                weights = (fmpq(*entry.as_fraction().as_integer_ratio()) for entry in row)
                terms = (s.get(power - 1, 0) * w for s, w in zip(there, weights, strict=True))
                assert abs(complex(slope - sum(terms))) < 1e-7
    assert abs(complex(after[-1][order] - before[-1][order])) > 1e-7


@pytest.mark.parametrize(("masters", "rank"), [("auto", 5), (None, 7)])
def test_the_bhabha_box_in_landau_variables(masters, rank):
    """The alphabet is that of Henn and Smirnov (arXiv:1307.4083)."""
    found = epsilon_form(example("feynman_bhabha_box"), change=LANDAU, masters=masters)
    letters = {"x", "y", "x - 1", "x + 1", "y - 1", "y + 1", "x + y", "x*y + 1"}
    assert (found.rank, set(map(str, found.letters))) == (rank, letters)


def test_advice_for_the_bhabha_box_works(command):
    code, _, message = command("epsilon-form", example("feynman_bhabha_box"))
    assert code == 2
    change = re.search('--change "(.*)" gives one', message)[1]
    assert command("epsilon-form", example("feynman_bhabha_box"), "--change", change)[0] == 0


def test_the_equal_mass_sunrise_is_refused():
    block = re.escape("(proven): in the block of rows 2, 3 (j(1,1,1,0,0), j(2,1,1,0,0))")
    with pytest.raises(NoAnswerError, match=f"{block}.*elliptic"):
        epsilon_form(example("feynman_sunrise"), set="z1=z3,z2=z3", masters="auto")


def test_without_symmetries():
    assert epsilon_form(example("feynman_double_box"), no_symmetries=True).rank == 12
