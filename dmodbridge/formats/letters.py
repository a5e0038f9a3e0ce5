"""Rules beside a matrix. They are applied if they name the letters in its logarithms."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

from dmodbridge.errors import InputError
from dmodbridge.formats.lists import Entry, ListValue, Refusal, Rule
from dmodbridge.formats.syntax import NAME, names_in, normal_name
from dmodbridge.formats.written_roots import holds_roots

_KEY = rf"{NAME}(?:\[ ?[0-9]+ ?\])?"
NAMED_LOGARITHM = re.compile(rf"(?<!\w)Log\[ ?({_KEY}) ?\]")


def plain_rules(value: ListValue) -> list[Rule]:
    """The rules of a list such as {x -> 1, y -> 2}, and none for any other value."""
    items = value if isinstance(value, list) else [value]
    rules = [r for r in items if isinstance(r, Rule) and isinstance(r.value, Entry | Refusal)]
    return rules if len(rules) == len(items) else []


def letters_in(
    lists: Mapping[str, ListValue], entries: str, declared: Collection[str]
) -> tuple[dict[str, str], set[str]]:
    """The letters, and the lists that give them.

    Their names end in a number, as W[1] or w1, and are in the entries only as in Log[W[1]].
    """
    named = {_name(key) for key in NAMED_LOGARITHM.findall(entries)}
    if not named:
        return {}, set()
    others = {*declared, *map(_name, re.findall(_KEY, NAMED_LOGARITHM.sub("", entries)))}
    letters, labels = dict[str, str](), set[str]()
    for label, value in lists.items():
        keys = [_name(rule.key) for rule in plain_rules(value)]
        if named.isdisjoint(keys) or not all(k[-1:].isdigit() and k not in others for k in keys):
            continue
        labels.add(label)
        for key, rule in zip(keys, plain_rules(value), strict=True):
            if isinstance(rule.value, Refusal):
                raise InputError(rule.value.message)
            assert isinstance(rule.value, Entry)
            if letters.setdefault(key, rule.value.text) != rule.value.text:
                raise InputError(f"line {rule.value.line}: the letter {rule.key} has two values")
    return letters, labels


def with_letters(rows: Sequence[Sequence[Entry]], letters: Mapping[str, str]) -> list[list[Entry]]:
    def written_out(match: re.Match[str]) -> str:
        return f"Log[{letters.get(_name(match[1]), match[1])}]"

    return [[Entry(NAMED_LOGARITHM.sub(written_out, e.text), e.line) for e in row] for row in rows]


def notes_on_unused(lists: Mapping[str, ListValue], symbols: Collection[str]) -> Iterator[str]:
    """For lists that are no part of the system, whose entries have these symbols."""
    if lists:
        labels = [re.sub(", number [0-9]+", "", label) for label in lists]
        shown = ", ".join(labels[:8]) + ", …" * (len(labels) > 8)
        yield f"the file has other lists, which are not used: {shown}"
    rules = [rule for value in lists.values() for rule in plain_rules(value)]
    if kept := sorted(names_in(" ".join(rule.key for rule in rules)) & {*symbols}):
        names = ", ".join(kept)
        texts = (r.value.text for r in rules if isinstance(r.value, Entry) and _name(r.key) in kept)
        advice = "see --set and --change"
        if any(map(holds_roots, texts)):
            advice = "such a name is a constant, unless a problem file lists it in [roots]"
        yield f"warning: the file's rules for {names} are not applied; {advice}"


def _name(key: str) -> str:
    return normal_name(key.replace(" ", ""))
