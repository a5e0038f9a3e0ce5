"""Long lists of integrals: CPU seconds of whole commands, and FiniteFlow's where it is installed.

The arguments name the lists. Without any, all are run but the two longest.
`--no-peer` leaves out FiniteFlow, which takes minutes on toppair_r4d0.
"""

import json
import re
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

from reduction_cases import CASES, FOLDER, Case
from timing import Row, print_rows, whole_command

SLOW = ("xbox2l2m", "tth_b25")


def modulo(text: str, point: dict[str, int], prime: int) -> int:
    """The value of a printed coefficient, which may be too long for the input's caps."""

    def flat(terms: str) -> int:
        total = 0
        for sign, term in re.findall(r"([-+]?)([^-+]+)", terms.replace(" ", "")):
            value = -1 if sign == "-" else 1
            for mark, base, power in re.findall(r"([*/]?)(\w+)(?:\^(\d+))?", term):
                exponent = int(power or 1) * (-1 if mark == "/" else 1)
                value = value * pow(point.get(base) or int(base), exponent, prime) % prime
            total += value
        return total % prime

    while "(" in text:
        text = re.sub(r"\(([^()]*)\)", lambda group: str(flat(group[1])), text)
    return flat(text)


def matches(reference: Path, result: Path) -> bool:
    """Whether some hard rows have FiniteFlow's values, in whatever masters the result has."""
    known, found = json.loads(reference.read_text()), json.loads(result.read_text())
    point, prime = known["point"], known["prime"]
    rows = dict(zip(map(tuple, found["integrals"]), found["coefficients"], strict=True))

    def row(indices: Sequence[int]) -> list[int]:
        if list(indices) in found["masters"]:
            return [int(master == list(indices)) for master in found["masters"]]
        return [modulo(text, point, prime) for text in rows[tuple(indices)]]

    columns = list(zip(*map(row, known["masters"]), strict=True))
    return all(
        row(list(map(int, name.split())))
        == [sum(map(int.__mul__, map(int, values), column)) % prime for column in columns]
        for name, values in known["coefficients"].items()
    )


def peer(case: Case, is_plain: bool) -> tuple[float, int]:
    from finiteflow_peer import cpu_seconds

    return cpu_seconds(case, case.seeds, is_plain)


def rows(names: Sequence[str], folder: Path, with_peer: bool) -> Iterator[Row]:
    listed, result = folder / "integrals.txt", folder / "result.json"
    for name in names:
        case = CASES[name]
        listed.write_text("".join(" ".join(map(str, nu)) + "\n" for nu in case.integrals()))
        arguments = "reduce", case.path, "--integrals", listed, "--format", "json", *case.options
        usage = whole_command(*arguments, "--output", result, runs=3 if case.seeds else 1)
        remark = f"{usage.seconds:.1f} s by the clock, {usage.megabytes:.0f} MB"
        # A child would count this process's memory as its own, so this one stays small.
        with ProcessPoolExecutor(1) as apart:
            if (reference := FOLDER / f"{name}.ref.json").exists():
                is_right = apart.submit(matches, reference, result).result()
                remark += ", matches its reference" if is_right else ", DIFFERS FROM ITS REFERENCE"
            for kind in ("plain", "our") if case.seeds and with_peer else ():
                seconds, _ = apart.submit(peer, case, kind == "plain").result()
                ratio = seconds / usage.cpu_seconds
                remark += f"; FiniteFlow on {kind} identities {seconds:.1f} s, {ratio:.1f} times"
        yield name, usage.cpu_seconds, remark


if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if word != "--no-peer"]
    with_peer = "--no-peer" not in sys.argv and find_spec("fflow") is not None
    if unknown := {*names} - {*CASES}:
        sys.exit(f"there is no list {min(unknown)}; the lists are {', '.join(CASES)}")
    with TemporaryDirectory() as scratch:
        print_rows(rows(names or [n for n in CASES if n not in SLOW], Path(scratch), with_peer))
