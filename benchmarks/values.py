"""Times integrals from their propagators to 20 digits, and holds the digits against published ones.

With --large it adds the 55-master box and the massive pentagon.
pySecDec is timed too, if it can be imported.
"""

import json
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import tomli_w
from timing import EXAMPLES, Row, Usage, cpu_clock, print_rows, whole_command

sys.path.append(str(EXAMPLES.parent / "tests"))
from published import CASES, FAMILIES, agreeing_digits, arguments

TIMED = [
    ("massless box through eps^2", "box", "s=1,t=-3,a=0,b=0", 2),
    ("sunrise at s = 60 through eps^2", "sunrise", "s=60,m12=2,m22=3,m32=5", 2),
    ("double box at one eps", "double_box", "s=-3,t=-1,eps=1/1000", None),
    ("double box through eps^0", "double_box", "s=-3,t=-1", 0),
    ("banana at s = 10, one eps", "banana", "s=10,eps=1/1000", None),
    ("massless crossed box through eps^0", "crossed_box", "s=3,t=-1", 0),
]
LARGE = ("massive_crossed_box", "massive_pentagon")
PEER = {
    "massless box": (
        ["k**2", "(k+p1)**2", "(k+p1+p2)**2", "(k+p1+p2+p3)**2"],
        {"p1*p1": "0", "p2*p2": "0", "p3*p3": "0", "p1*p2": "-1/2", "p2*p3": "-3/2", "p1*p3": "2"},
        ["k"],
    ),
    "sunrise": (["k**2-2", "(l-p1)**2-3", "(k+l)**2-5"], {"p1*p1": "-1"}, ["k", "l"]),
}
PEER_SCRIPT = """
import json, subprocess, sys
import pySecDec as psd
from pySecDec.integral_interface import DistevalLibrary

lines, rules, loops = json.loads(sys.argv[1])
integral = psd.LoopIntegralFromPropagators(
    lines, loops, ["p1", "p2", "p3"], replacement_rules=list(rules.items())
)
psd.loop_package("peer", integral, requested_orders=[2], contour_deformation=False)
subprocess.run(["make", "-j2", "-C", "peer", "disteval"], check=True)
print(DistevalLibrary("peer/disteval/peer.json", verbose=False)(epsrel=1e-8))
"""


def evaluate(*command: object, runs: int = 3) -> Usage:
    return whole_command("evaluate", *map(str, command), "--format", "json", runs=runs)


def published(large: bool) -> Iterator[Row]:
    for name, case in CASES.items():
        if case.get("slow") and (large or name not in LARGE):
            family, options = arguments(case)
            flags = (f"--{flag}={value}" for flag, value in options.items())
            usage = evaluate(family, *flags, runs=1)
            digits = agreeing_digits(case, json.loads(usage.output))
            assert digits > case["digits"], f"{name}: only {digits:.1f} digits agree"
            yield usage.row(name, f"{digits:.0f} digits agree")


def three_loops() -> Iterator[Row]:
    propagator = EXAMPLES / "feynman_crossed_propagator.toml"
    yield evaluate(propagator, "--digits=20").row("crossed three-loop propagator")
    vertex = tomllib.loads((FAMILIES / "three_loop_vertex.toml").read_text(encoding="utf-8"))
    with TemporaryDirectory() as folder:
        path, rows = Path(folder) / "vertex.toml", []
        for seed in range(10):
            path.write_text(tomli_w.dumps(vertex), encoding="utf-8")
            case = "three-loop vertex through eps^4"
            rows.append(evaluate(path, "--to=s=-1", "--order=4", "--digits=20", runs=1).row(case))
            Random(seed).shuffle(vertex["graph"]["edges"])
    for order, pick in ("best", min), ("worst", max):
        case, *figures = pick(rows, key=lambda each: each[1])
        yield (f"{case}, {order} of 10 orders", *figures)


def peer() -> Iterator[Row]:
    for name, family in PEER.items() if find_spec("pySecDec") else ():
        with TemporaryDirectory() as folder:
            script, start = Path(folder) / "run.py", cpu_clock()
            script.write_text(PEER_SCRIPT)
            command = [sys.executable, script, json.dumps(family)]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            remark = "Euclidean, through eps^2, 8 digits"
            yield f"pySecDec: {name}", cpu_clock() - start, remark


def measure(large: bool) -> Iterator[Row]:
    for case, family, point, order in TIMED:
        flags = [f"--to={point}", "--digits=20", *[f"--order={order}"] * (order is not None)]
        yield evaluate(FAMILIES / f"{family}.toml", *flags).row(case)
    shifted = FAMILIES / "double_box.toml", "--to=s=-3,t=-1", "--integrals=1+eps,1,1,1,1,1,1"
    yield evaluate(*shifted, "--digits=20").row("double box with an index 1 + eps")
    yield from three_loops()
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "growth.toml").write_text(
            'variables = ["x"]\noperators = ["(x^2*dx + 5)*((x - 3)*dx + 3*x^5)"]\n'
        )
        loop = ["--from=1", "--via=3-I", "--via=4", "--via=3+I", "--to=1", "--digits=10"]
        yield evaluate(path, *loop).row("a loop with fast growth, proven")
    yield from published(large)
    yield from peer()


if __name__ == "__main__":
    print_rows(measure("--large" in sys.argv))
