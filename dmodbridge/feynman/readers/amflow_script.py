"""The family of an AMFlow script. Nothing is evaluated, so it must be written out in the script."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from dmodbridge.algebra import RationalFunction
from dmodbridge.errors import InputError
from dmodbridge.feynman.prescriptions import Prescriptions
from dmodbridge.feynman.propagators import FeynmanIntegral
from dmodbridge.feynman.provenance import NUMERIC_IS_UNUSED, Provenance
from dmodbridge.feynman.readers.drafts import Draft
from dmodbridge.formats.expressions import located
from dmodbridge.formats.integral_names import NAMED, IntegralName
from dmodbridge.formats.mathematica import MathematicaReader
from dmodbridge.formats.problem_file import convert_list
from dmodbridge.formats.statements import CONTINUED, STRING
from dmodbridge.formats.syntax import NAME, names_in
from dmodbridge.formats.values import split_list

_MOMENTA = ("Loop", "Leg")
_FORMULAS = ("Conservation", "Replacement", "Propagator")
# A list, with no operator behind it.
_WRITTEN_OUT = re.compile(r"\s*\{([^{};]*)\}\s*(?:;|$|(?<=\n)\s*[\w($])")
_PRESCRIPTION = 'AMFlowInfo["Prescription"]'
_OPPOSITE = (
    "a loop with the prescription -1 keeps the measure d^dk/(I*pi^(d/2)), where AMFlow has its "
    "conjugate; so AMFlow's value is ours times -1 for each such loop"
)
_HINT = "; nothing is evaluated, so write it out or use a [feynman] problem file"


def read_amflow(text: str, variables: Sequence[str] | None) -> FeynmanIntegral:
    with located("this AMFlow script"):
        return _Script(text).family(variables)


class _Script(MathematicaReader):
    def __init__(self, text: str):
        super().__init__(text)
        self._text = self._text.replace(CONTINUED, "")
        self._code = re.sub(STRING, '""', self._text)
        self._given = {
            key: self._listed(key) for key in (*_MOMENTA, *_FORMULAS, "Cut", "Prescription")
        }

    def _listed(self, key: str) -> list[str]:
        entry = rf'AMFlowInfo\s*\[\s*"{key}"\s*\]'
        change = (
            rf"{entry}\s*(?:(?P<plain>=)|(?:\[\[[^\]]*\]\]\s*)?[-+*/]?=)(?!=)|pendTo\[\s*{entry}"
        )
        changes = list(re.finditer(change, self._text))
        if len(changes) > 1:
            raise InputError(f'AMFlowInfo["{key}"] is set more than once; keep one family')
        if not changes:
            if key in ("Loop", "Propagator"):
                raise InputError(f'AMFlowInfo["{key}"] is not set in it')
            return []
        written = _WRITTEN_OUT.match(self._text, changes[0].end())
        if not (changes[0]["plain"] and written):
            raise InputError(f'AMFlowInfo["{key}"] is computed{_HINT}')
        return split_list(written[1])

    def _sides(self, key: str) -> list[list[str]]:
        """Each item, in the two sides of a rule or in one piece."""

        def sides(item: str) -> list[str]:
            parts = item.split("->")
            is_rule = key in _FORMULAS[:2]
            if len(parts) != 1 + is_rule:
                wanted = "a rule with ->" if is_rule else "no rule"
                raise InputError(f"expected {wanted}, but found {item[:60]!r}")
            return [self.spelled(part) for part in parts]

        with located(f'AMFlowInfo["{key}"]'):
            return convert_list(self._given[key], sides)

    def family(self, variables: Sequence[str] | None) -> FeynmanIntegral:
        loops, legs = ([name for [name] in self._sides(key)] for key in _MOMENTA)
        formulas = {key: self._sides(key) for key in _FORMULAS}
        texts = (side for items in formulas.values() for item in items for side in item)
        names = dict.fromkeys(name for text in texts for name in sorted(names_in(text)))
        invariants = [name for name in names if name not in (*loops, *legs)]
        self._require_free([*loops, *legs, *invariants])
        draft = Draft(loops, legs, invariants)

        def read(item: list[str]) -> list[RationalFunction]:
            return [draft.read(side, implicit_products=True) for side in item]

        with located('AMFlowInfo["Conservation"]'):
            convert_list(formulas["Conservation"], lambda item: draft.conserve(*read(item)))
        with located('AMFlowInfo["Replacement"]'):
            draft.products = [(a, b) for a, b in convert_list(formulas["Replacement"], read)]
        with located('AMFlowInfo["Propagator"]'):
            draft.propagators = [one for [one] in convert_list(formulas["Propagator"], read)]
        if invariants and '"Numeric"' in self._text:
            draft.notes.append(NUMERIC_IS_UNUSED)
        name, integrals = self._name(), self._asked()
        if integrals is None:
            draft.notes.append("the integrals of SolveIntegrals are computed, and so are not used")
        draft.provenance = Provenance(name, integrals=integrals or "", point=self._point())
        family = draft.family(variables, self._denominators(draft), self._cuts(), self._dimension())
        return self._with_prescriptions(family)

    def _name(self) -> IntegralName | None:
        names = set(re.findall(rf'AMFlowInfo\s*\[\s*"Family"\s*\]\s*=\s*({NAME})', self._text))
        return IntegralName("j", names.pop()) if len(names) == 1 else None

    def _asked(self) -> str | None:
        """The integrals of all calls of SolveIntegrals. None if some are not written out."""
        found = []
        for call in re.finditer(r"(?<![\w$])SolveIntegrals\s*\[", self._code):
            first = re.compile(rf"\s*(?:\{{([^{{}}]*)\}}|({NAME}))\s*,").match(
                self._code, call.end()
            )
            listed = first and (first[1] or self._value_of(first[2] or ""))
            if not listed or NAMED.sub("", listed).replace(",", "").strip():
                return None
            found += split_list(listed)
        return ";".join(dict.fromkeys("".join(item.split()) for item in found))

    def _value_of(self, name: str) -> str | None:
        """What is in the list that a variable is given, if it is given nothing else."""
        change = rf"(?<![\w$]){name}\s*(?:\[\[[^\]]*\]\]\s*)?[-+*/]?=(?!=)|pendTo\[\s*{name}\b"
        changes = list(re.finditer(change, self._code))
        written = len(changes) == 1 and _WRITTEN_OUT.match(self._code, changes[0].end())
        return written[1] if written else None

    def _point(self) -> tuple[tuple[str, str], ...]:
        """Nothing unless the rules are written out. A value that is no number is left out."""
        try:
            rules = [item.partition("->") for item in self._listed("Numeric")]
            plain = [(self.spelled(left), self.spelled(right)) for left, _, right in rules]
        except InputError:
            return ()
        return tuple((a, b.replace("Sqrt[-1]", "I")) for a, b in plain if b and not names_in(b))

    def _require_free(self, names: Sequence[str]) -> None:
        """A symbol that the script gives a value would be misread as an invariant."""
        targets = re.findall(rf"((?<!\w){NAME}|\{{[\w\s,]*\}})\s*=(?![=!])", self._code)
        given = names_in(" ".join(targets))
        for name in names:
            if name in given:
                raise InputError(f"it may give {name} a value{_HINT}")

    def _denominators(self, draft: Draft) -> set[int]:
        """As in AMFlow, those of the integrals that are asked for."""
        count = len(draft.propagators)
        asked = re.findall(r"(?<![\w$])j\s*\[([^\[\]]*)", self._code)
        rows = [text.replace(" ", "").replace("\n", "").split(",")[1:] for text in asked]
        if rows and all(
            len(r) == count and all(re.fullmatch("-?[0-9]{1,9}", n) for n in r) for r in rows
        ):
            found = {place for row in rows for place, n in enumerate(row, 1) if int(n) > 0}
            if len(found) < count:
                others = ", ".join(str(k) for k in range(1, count + 1) if k not in found)
                draft.notes.append(
                    f"numerators only, as in the script's integrals: propagators {others}"
                )
            return found
        draft.notes.append("the script does not list its integrals, so any propagator may divide")
        return set(range(1, count + 1))

    def _cuts(self) -> list[int]:
        flags = self._given["Cut"]
        if flags and (set(flags) - {"0", "1"} or len(flags) != len(self._given["Propagator"])):
            raise InputError('AMFlowInfo["Cut"] needs a 0 or 1 for each propagator')
        return [place for place, flag in enumerate(flags, 1) if flag == "1"]

    def _with_prescriptions(self, family: FeynmanIntegral) -> FeynmanIntegral:
        """Beside a cut, the lines of a loop with the prescription −1 have the opposite i0."""
        given = ["".join(item.split()) for item in self._given["Prescription"]]
        if set(given) - ({"-1", "0", "1"} if family.cuts else {"1"}):
            raise InputError(f"{_PRESCRIPTION}: each loop has 1 here, or beside a cut 0 or -1")
        if "-1" not in given:
            return family
        if len(given) != len(family.loops):
            raise InputError(f"{_PRESCRIPTION} needs an entry for each loop")
        signs, of_loop = (
            list(Prescriptions(family).signs),
            dict(zip(family.loops, given, strict=True)),
        )
        for j in (j for j in family.denominators if j not in family.cuts):
            own = {of_loop.get(name) for name in family.propagators[j].free_symbols()}
            if own >= {"1", "-1"}:
                raise InputError(f"{_PRESCRIPTION}: propagator {j + 1} has both 1 and -1")
            signs[j] *= -1 if "-1" in own else 1
        return replace(family, i0=tuple(signs), reading_notes=(*family.reading_notes, _OPPOSITE))

    def _dimension(self) -> str:
        given = {text.strip() for text in re.findall(r'"D0"\s*->([^,\]]*)', self._text)} or {"4"}
        if len(given) > 1 or not re.fullmatch(r"[0-9]+(\s*/\s*[1-9][0-9]*)?", min(given)):
            raise InputError(f'the option "D0" is not one number{_HINT}')
        return given.pop()
