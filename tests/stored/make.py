"""Writes what a release stores and offers, for later releases to be held to.

With that release installed, from the top of its checkout: python THIS_FILE FOLDER
"""

import inspect
import json
import pickle
import sys
from pathlib import Path

import click

import dmodbridge
from dmodbridge import cli

POINT = {"start": "x=1/4", "to": "x=1/2", "set": "a=1/3,b=1/5"}
CALLS = {
    "rank": ("rank", "triangle", {}),
    "singular-locus": ("singular-locus", "triangle", {}),
    "characteristic": ("characteristic", "gauss_resonant", {}),
    "groebner": ("groebner", "gauss_resonant", {"weight": "1"}),
    "indicial": ("indicial", "triangle", {"weight": "-1,0,1"}),
    "indicial-algebraic": ("indicial", "irrational_exponents", {"weight": "1,2"}),
    "b-function": ("b-function", "gauss_resonant", {}),
    "weyl-closure": ("weyl-closure", "gauss_resonant", {}),
    "pfaffian": ("pfaffian", "gauss_resonant", {}),
    "pfaffian-euler": ("pfaffian", "euler_triangle", {}),
    "pfaffian-masters": ("pfaffian", "feynman_bhabha_box", {}),
    "fan": ("fan", "triangle", {}),
    "series": ("series", "triangle", {"weight": "-1,0,1", "order": 2}),
    "series-algebraic": ("series", "irrational_exponents", {"weight": "1,2", "order": 1}),
    "series-integral": ("series", "euler_triangle", {"order": 1}),
    "normal-form": ("normal-form", "bhabha_box", {"at": "z1=0"}),
    "normal-form-algebraic": ("normal-form", "irrational_exponents", {"at": "x=0"}),
    "restrict-ideal": ("restrict", "appell_f2", {"at": "x=0"}),
    "restrict-curve": ("restrict", "triangle_ratios", {"on": "(y2-y3)^2-2*(y2+y3)+1"}),
    "restrict-log": ("restrict", "bhabha_box", {"at": "z1=0", "log": True, "order": 1}),
    "restrict-masters": ("restrict", "feynman_bhabha_box", {"at": "z1=0"}),
    "restrict-symmetric": (
        "restrict",
        "sunrise",
        {"at": "z1=z3,z2=z3", "symmetric": True, "component": 4},
    ),
    "eigenring": ("eigenring", "euler_triangle", {}),
    "evaluate": ("evaluate", "gauss_resonant", {**POINT, "values": "1,0"}),
    "evaluate-matrix": ("evaluate", "gauss_resonant", POINT),
    "landau": ("landau", "feynman_bubble", {}),
    "annihilator": ("annihilator", "cusp_power", {}),
    "bernstein-sato": ("bernstein-sato", "cusp_power", {}),
    "integrate": ("integrate", "gauss_integrand", {"over": "t"}),
    "masters": ("masters", "graph_sunrise", {}),
    "reduce": ("reduce", "feynman_bubble", {"integrals": "2,1;3,-1"}),
    "reduce-graph": ("reduce", "graph_sunrise", {"integrals": "top[2,2,1]"}),
    "pfaffian-auto": ("pfaffian", "feynman_double_box", {"masters": "auto"}),
    "pfaffian-sums": ("pfaffian", "feynman_bubble", {"basis": "eps*j(2,0), s*j(2,1) - j(1,1)"}),
    "rational-solutions": ("rational-solutions", "gauss_resonant", {"set": "a=-4,b=1/3"}),
    "epsilon-form": ("epsilon-form", "feynman_double_box", {"masters": "auto"}),
    "evaluate-series": ("evaluate", "graph_sunrise", {"to": "s=10"}),
    "evaluate-points": ("evaluate", "feynman_bubble", {"to": "s=-1;s=3", "order": 1}),
    "evaluate-sums": (
        "evaluate",
        "feynman_bubble",
        {"to": "s=-1", "set": "eps=1/7", "integrals": "eps*s*j(2,1) - j(1,1); j(2,0)"},
    ),
    "evaluate-euler": ("evaluate", "euler_triangle", {"to": "z=2", "set": "delta=1/5"}),
    "restrict-constants": (
        "restrict",
        "feynman_bubble",
        {"at": "s=1", "log": True, "constants": True},
    ),
}
# Where the name of a checkpoint is not that of its call.
CHECKPOINTS = {"pfaffian-masters": "masters", "pfaffian-euler": "euler"}
RECORDED = ("reduce-graph", "evaluate-sums", "epsilon-form", "integrate")


def keys(data, path=""):
    """The paths of all keys in JSON data."""
    if isinstance(data, list):
        return {key for item in data for key in keys(item, path)}
    if not isinstance(data, dict):
        return set()
    return {found for k, v in data.items() for found in (f"{path}/{k}", *keys(v, f"{path}/{k}"))}


def arguments(function):
    listed = inspect.signature(function).parameters.values()
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in listed
    ]


def flags(command, name=""):
    found = {name: sorted(flag for p in command.params for flag in p.opts if flag[0] == "-")}
    context = click.Context(command)
    for inner in command.list_commands(context) if isinstance(command, click.Group) else ():
        found |= flags(command.get_command(context, inner), f"{name} {inner}".strip())
    return found


def interface(record):
    public = {name: getattr(dmodbridge, name) for name in dmodbridge.__all__}
    reports = {
        "check": dmodbridge.check("examples/gauss_resonant.toml", backends="native,singular"),
        "rerun": dmodbridge.rerun(record),
        "doctor": dmodbridge.doctor(),
    }
    return {
        "functions": {n: arguments(f) for n, f in public.items() if inspect.isfunction(f)},
        "keywords": sorted(dmodbridge.api.running.Common.__annotations__),
        "classes": {
            name: [
                *(base.__name__ for base in value.__mro__[1:] if base.__name__ in public),
                *(member for member in dir(value) if member[0] != "_" and member != "add_note"),
            ]
            for name, value in public.items()
            if inspect.isclass(value)
        },
        "flags": flags(cli.program),
        "keys": {name: sorted(keys(report.to_dict())) for name, report in reports.items()},
    }


def main(folder):
    for name, (task, problem, options) in CALLS.items():
        places = {
            "checkpoint": folder / f"checkpoint-{CHECKPOINTS.get(name, name)}",
            "record": folder / f"record-{name}" if name in RECORDED else None,
        }
        answer = dmodbridge.compute(task, f"examples/{problem}.toml", **options, **places)
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(answer))
        (folder / f"{name}.json").write_text(answer.to_json(), encoding="utf-8")
    family = "examples/feynman_bhabha_box.toml"
    (folder / "family.toml").write_text(dmodbridge.masters(family).to_toml(), encoding="utf-8")
    dmodbridge.pfaffian(family, record=folder / "record-masters")
    both = "native,singular"
    dmodbridge.check("examples/gauss_resonant.toml", backends=both, record=folder / "record-check")
    text = json.dumps(interface(folder / "record-check"), indent=0)
    (folder / "interface.json").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
