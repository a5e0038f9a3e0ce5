"""Runs the cases of values/published.toml, for the tests and the benchmarks."""

import tomllib
from pathlib import Path

from flint import acb, arb, ctx

FAMILIES = Path(__file__).parent / "values" / "families"
EXAMPLES = Path(__file__).parent.parent / "examples"
CASES = tomllib.loads((FAMILIES.parent / "published.toml").read_text(encoding="utf-8"))


def arguments(case):
    powers = [power for rows in case["values"].values() for power, _, _ in rows if power != ""]
    order = {"order": max(powers)} if powers else {}
    asked = {"to": case["to"], "integrals": ";".join(case["values"]), "digits": case["digits"]}
    asked |= {"times": case["times"]} if "times" in case else {}
    name = f"{case['family']}.toml"
    return (EXAMPLES if name.startswith("feynman_") else FAMILIES) / name, asked | order


def agreeing_digits(case, answer):
    """The least over all numbers. `answer` is JSON data."""
    series = answer.get("expansions") or [[{"power": "", **disc}] for disc in answer["values"]]
    worst = arb(10) ** -99
    with ctx.workprec(400):
        for ours, theirs in zip(series, case["values"].values(), strict=True):
            assert [term["power"] for term in ours] == [power for power, _, _ in theirs]
            for term, (_, re, im) in zip(ours, theirs, strict=True):
                worst = max(worst, abs(acb(term["re"], term["im"]) / acb(re, im) - 1).mid())
        return -float(worst.log() / arb(10).log())
