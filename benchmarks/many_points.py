"""Times `evaluate` at many points, and a saved evaluator.

    ./run python benchmarks/many_points.py [--long] [--agreement]

`--long` adds 100,000 points. `--agreement` holds 50 random points of each of three grids against
the same points alone.
"""

import sys
from itertools import product
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import process_time

import numpy
from timing import EXAMPLES, print_rows, whole_command

import dmodbridge

TOP_PAIR = EXAMPLES / "feynman_top_pair_planar.toml"
FAMILIES = EXAMPLES.parent / "tests" / "values" / "families"
GRIDS = {
    TOP_PAIR: {"s": range(-6, 30, 2), "t": numpy.arange(-8, 4, 0.5)},
    FAMILIES / "sunrise.toml": {
        "s": range(-4, 60, 4),
        "m12": [0, 1, 2],
        "m22": [1, 3, 4],
        "m32": [1, 5, 9],
    },
    FAMILIES / "crossed_box.toml": {"s": range(-9, 10), "t": numpy.arange(-6, 6, 0.75)},
}


def physical_points(count, seed=0):
    """Of top-pair production, with s up to 60 and any angle."""
    random = numpy.random.default_rng(seed)
    s, cosine = random.uniform(4, 60, count), random.uniform(-1, 1, count)
    return numpy.c_[s, 1 - s / 2 * (1 - numpy.sqrt(1 - 4 / s) * cosine)]


def command(case, problem, count, folder):
    table = folder / "points.csv"
    numpy.savetxt(table, physical_points(count), delimiter=",", header="s,t")
    options = "--digits", "10", "--format", "csv", "-o", folder / "values.csv"
    used = whole_command("evaluate", problem, "--to", table, *options, runs=1)
    return used.row(f"{case}, {count:,} points")


def timed(call):
    start = process_time()
    call()
    return process_time() - start


def times(folder):
    yield command("top pair", TOP_PAIR, 1_000, folder)
    for count in (10_000, 100_000)[: 1 + ("--long" in sys.argv)]:
        yield command("top pair", TOP_PAIR, count, folder)
    saved = folder / "top_pair.evaluator"
    options = "--to", "s=10,t=-3", "--digits", "10", "--save", saved
    used = whole_command("evaluate", TOP_PAIR, *options, runs=1)
    yield "--save at one point", used.cpu_seconds, f"{saved.stat().st_size // 1000} kB"
    yield command("the saved evaluator", saved, 1_000, folder)
    yield "loading it in Python", timed(lambda: dmodbridge.load(saved)), ""
    evaluator, points = dmodbridge.load(saved), physical_points(1_000, seed=1)
    for case, some in ("the first 10", points[:10]), ("the next 990", points[10:]):
        seconds = timed(lambda some=some: [evaluator(s, t) for s, t in some]) / len(some)
        yield f"a call at one point: {case}", seconds, "each"
    yield "a call on arrays of 1,000", timed(lambda: evaluator(points).expansions), ""


def agreement(problem, axes):
    """A single point has 8 digits more, so its own radius hardly counts."""
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    start = process_time()
    listed = dmodbridge.evaluate(problem, to=points, digits=10).points
    seconds, within = process_time() - start, 0
    for k in Random(0).sample(range(len(points)), 50):
        alone = dmodbridge.evaluate(problem, to=points[k], digits=18)
        ours, theirs = listed[k].expansions[0], alone.expansions[0]
        within += ours.keys() == theirs.keys() and all(ours[n].overlaps(theirs[n]) for n in ours)
    return f"{problem.stem}, a grid of {len(points)}", seconds, f"{within} of 50 agree"


if __name__ == "__main__":
    if "--agreement" in sys.argv:
        print_rows(agreement(*pair) for pair in GRIDS.items())
    else:
        with TemporaryDirectory() as name:
            print_rows(times(Path(name)))
