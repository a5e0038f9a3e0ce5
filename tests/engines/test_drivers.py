"""The parts of the drivers that are our own mathematics, on the real engines."""

import random
import shutil
import subprocess

import pytest

import dmodbridge
from dmodbridge.algebra import FunctionField, LeftIdeal
from dmodbridge.algebra.ideals import canonical_generators
from dmodbridge.engines import program_of
from dmodbridge.engines.macaulay2.script import weyl_script as macaulay2_script
from dmodbridge.engines.singular.script import weyl_script as singular_script
from dmodbridge.errors import NoAnswerError
from dmodbridge.formats.expressions import parse_function, parse_operator
from dmodbridge.resources import resource_folder
from dmodbridge.runners import locate

ENGINES = ["singular", "macaulay2"]
each_engine = pytest.mark.parametrize("backend", ENGINES)


def ideal(variables, *operators):
    field = FunctionField(tuple(variables), ("a",))
    return LeftIdeal(field, [parse_operator(text, field) for text in operators])


@each_engine
@pytest.mark.parametrize(
    ("variables", "given", "closure"),
    [
        # The annihilators of x³, x·y², x^a and 1, and of 1 and x^(a+1).
        ("x", ["x*dx - 3"], ["x*dx - 3", "dx^4"]),
        ("xy", ["x*dx - 1", "y*dy - 2"], ["x*dx - 1", "y*dy - 2", "dx^2", "dy^3"]),
        ("x", ["(x - a)*(x*dx - a)"], ["x*dx - a"]),
        ("xy", ["x*dy", "y*dx"], ["dx", "dy"]),
        ("x", ["x^2*dx^2 - a*x*dx"], ["x*dx^2 - a*dx"]),
        # Not holonomic, and of rank 0.
        ("xy", ["x^2*dx", "x^2*dy"], ["dx", "dy"]),
        ("xy", ["x", "dy"], ["1"]),
    ],
)
def test_weyl_closure(backend, variables, given, closure):
    answer = dmodbridge.weyl_closure(ideal(variables, *given), backend=backend)
    assert answer.operators == canonical_generators(ideal(variables, *closure).generators)


@each_engine
@pytest.mark.parametrize(
    ("variables", "operators", "weight", "expected"),
    [
        ("x", ["theta_x^2 - 2 - x"], "1", "s^2 - 2"),
        ("x", ["a*theta_x^2 - 1 - x"], "2", "s^2 - 4/a"),
        ("xy", ["theta_x - a"], "1,0", "s - a"),
        ("xy", ["x", "dx"], "1,1", "1"),
    ],
)
def test_b_function(backend, variables, operators, weight, expected):
    answer = dmodbridge.b_function(ideal(variables, *operators), weight=weight, backend=backend)
    assert answer.polynomial == parse_function(expected, answer.polynomial.field)


@each_engine
def test_a_missing_b_function_is_no_hang(backend):
    with pytest.raises(NoAnswerError):
        dmodbridge.b_function(ideal("xy", "theta_x - a"), weight="1,1", backend=backend)


@each_engine
def test_a_singular_locus_that_moves_with_a_parameter(backend):
    answer = dmodbridge.singular_locus(ideal("x", "a*(x - a)^2*dx - 1"), backend=backend)
    assert str(answer.ideal) == "[x - a]"


@each_engine
@pytest.mark.parametrize(
    ("operators", "rank"),
    [(["x^900*dx^2 - a", "dy^3"], 6), (["x^900*dx^2 - a"], None), (["x^900", "dy"], 0)],
)
def test_rank_with_high_powers(backend, operators, rank):
    assert dmodbridge.rank(ideal("xy", *operators), backend=backend) == rank


@pytest.mark.parametrize("seed", range(6))
def test_the_engines_agree_exactly_on_weighted_bases(seed):
    choose = random.Random(seed).choice
    shift = [choose(["a", "-1", "2", "1/3"]) for _ in range(3)]
    problem = ideal(
        "xy",
        f"theta_x*(theta_x + {shift[0]}) - x*(theta_x + theta_y + {shift[1]})",
        f"theta_y - y*(theta_x + theta_y + {shift[1]})*(theta_y + {shift[2]})",
    )
    weight = [choose([-2, 0, 1, 3]) for _ in "xy"]
    first, second = (dmodbridge.groebner(problem, weight=weight, backend=b) for b in ENGINES)
    assert (first.basis, first.initial) == (second.basis, second.initial)


@pytest.mark.parametrize(
    ("backend", "render", "arguments"),
    [("singular", singular_script, ["-q"]), ("macaulay2", macaulay2_script, ["--script", "FILE"])],
)
def test_a_script_runs_by_hand_as_its_header_says(backend, render, arguments, tmp_path):
    folder = shutil.copytree(resource_folder("backends") / backend, tmp_path / "copy")
    script = render(ideal("x", "dx^3 - a*x"), "dmbRank(I)")
    (folder / "FILE").write_text(script)
    command = [locate(program_of(backend)), *arguments]
    done = subprocess.run(command, input=script, cwd=folder, capture_output=True, text=True)
    assert "rank 3" in done.stdout.splitlines()
