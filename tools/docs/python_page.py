"""The reference of Python, from the signatures and docstrings of the public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pkgutil import resolve_name
from typing import Any

import dmodbridge
from dmodbridge.cli import GROUPS
from tools.docs.docstrings import member_of, return_type, source_of
from tools.docs.markup import fenced, prose, table
from tools.docs.public_names import (
    BESIDE_COMMANDS,
    FIRST_TOPICS,
    LAST_TOPICS,
    MEMBERS,
    PARTS,
    Topic,
)

_WIDTH = 80
_PUBLIC: list[str] = vars(dmodbridge)["__all__"]
_INTRODUCTION = """\
# Python functions and classes

The names and members on this page are public: a program that uses them keeps working in later
releases. Submodules, and members that the manual does not name, are internal.
[Python objects](objects.md) says what holds for all arguments and answers.

The examples run from the top of a checkout, after:

```pycon
>>> from fractions import Fraction
>>> from dmodbridge import *
```"""


def blocks() -> Iterator[str]:
    yield _INTRODUCTION
    tasks = {
        title: Topic(" ".join(BESIDE_COMMANDS.get(name, name.replace("-", "_")) for name in names))
        for title, names in GROUPS.items()
    }
    for title, topic in (FIRST_TOPICS | tasks | LAST_TOPICS).items():
        yield from (f"## {title}", topic.introduction)
        for name in topic.names.split():
            value = getattr(dmodbridge, name)
            yield from _class(value) if inspect.isclass(value) else _function(value)
    yield "## Errors"
    rows = (
        [
            f"`{error.__name__}`",
            ", ".join(f"`{base.__name__}`" for base in error.__bases__),
            _text(inspect.getdoc(error) or ""),
            str(error.exit_code),
        ]
        for error in _errors(dmodbridge.DmodbridgeError)
    )
    yield table(["class", "is a kind of", "meaning", "exit code"], rows)


def _errors(error: type[dmodbridge.DmodbridgeError]) -> Iterator[type[dmodbridge.DmodbridgeError]]:
    yield error
    for subclass in error.__subclasses__():
        if subclass.__name__ in _PUBLIC:
            yield from _errors(subclass)


def _text(text: str) -> str:
    """Prose in which the names of our classes are links."""

    def linked(code: re.Match[str]) -> str:
        return f"[{code[0]}](#class-{code[1].lower()})" if code[1] in MEMBERS else code[0]

    return re.sub(r"`([^`]+)`", linked, prose(text))


def _paragraphs(text: str) -> Iterator[str]:
    for paragraph in re.split(r"\n\s*\n", text.strip("\n")):
        if paragraph.lstrip().startswith(">>>"):
            yield fenced("pycon", textwrap.dedent(paragraph))
        elif paragraph.startswith("    "):
            yield fenced("text", textwrap.dedent(paragraph))
        else:
            # The site takes a list for one only after a blank line.
            yield _text(re.sub(r"\A(?!- )((?s:.*?))\n- ", r"\1\n\n- ", paragraph))


def _item(name: str, description: str) -> str:
    """An item of a list. A line that starts with names and a colon is an item within it."""
    first, *inner = re.split(r"\n(?:- |(?=(?:`\w+`(?:, )?)+: ))", description)
    lines = [" ".join(_text(part).split()) for part in (first, *inner)]
    return "\n    - ".join([f"- {name}: {lines[0]}", *lines[1:]])


def _docstring(source: Any) -> Iterator[str]:
    for section in source.docstring.parsed if source.docstring else ():
        match section.kind.value:
            case "text":
                yield from _paragraphs(section.value)
            case "parameters":
                yield "**Arguments**"
                yield "\n".join(_item(f"`{p.name}`", p.description) for p in section.value)
            case "returns":
                yield f"**Returns:** {_text(' '.join(r.description for r in section.value))}"
            case "raises":
                yield "**Raises**"
                yield "\n".join(
                    _item(f"[`{error.annotation}`](#errors)", error.description)
                    if str(error.annotation) in _PUBLIC
                    else _item(f"`{error.annotation}`", error.description)
                    for error in section.value
                )
            case "admonition":
                yield from _paragraphs(f"{section.title}: {section.value.description}")
            case kind:
                raise ValueError(f"{source.path}: the reference cannot show a section of {kind}")


def _class_docstring(source: Any) -> list[str]:
    """The examples of classes may use internals. Those for users import dmodbridge."""
    return [
        block
        for block in _docstring(source)
        if not block.startswith("```pycon") or ">>> import dmodbridge\n" in block
    ]


def _signature(function: Any) -> str:
    """The arguments without their types, whose names are internal."""
    listed = inspect.signature(function).parameters.values()
    bare = [p.replace(annotation=p.empty) for p in listed if p.name != "self"]
    return str(inspect.Signature(bare))


def _function(function: Any) -> Iterator[str]:
    name = function.__name__
    yield f"### `{name}`"
    call = f"{name}{_signature(function)} -> {return_type(name).replace(' ', chr(160))}"
    lines = textwrap.fill(call, _WIDTH, subsequent_indent="    ", break_on_hyphens=False)
    yield fenced("python", lines.replace(chr(160), " "))
    yield from _docstring(source_of(function))


def _class(kind: type) -> Iterator[str]:
    name = kind.__name__
    yield f"### class `{name}`"
    yield from _class_docstring(source_of(kind))
    own = MEMBERS[name].split()
    if base := next((base for base in kind.__mro__[1:] if base.__name__ in MEMBERS), None):
        own += [
            member
            for member in MEMBERS[base.__name__].split()
            if member not in own and member_of(kind, member) is not member_of(base, member)
        ]
        yield _text(f"It has the members of `{base.__name__}`{', and these:' if own else '.'}")
    yield "\n".join(_member(kind, member) for member in own)
    for place, (path, members) in PARTS.get(name, {}).items():
        part = resolve_name(f"dmodbridge.{path}")
        yield f"In {place}:"
        yield "\n".join(_member(part, member) for member in members.split())


def _member(kind: type, name: str) -> str:
    value = inspect.getattr_static(kind, name, None)
    if name in _PUBLIC and value is getattr(dmodbridge, name):
        return f"- `{name}(...)`: The function [`{name}`](#{name}), for this problem."
    label = f"`{name}{_signature(value)}`" if inspect.isfunction(value) else f"`{name}`"
    source = member_of(kind, name)
    first, *further = _class_docstring(source) or [""]
    # The keys of an answer within an answer are listed with its own class.
    inner = re.findall(r"\w+", str(getattr(source, "annotation", "")))
    for other in (n for n in inner if n in MEMBERS and hasattr(getattr(dmodbridge, n), "to_dict")):
        if first and f"`{other}`" not in first:
            first += _text(f" See `{other}`.")
    head = f"- {label}: {' '.join(first.split())}".rstrip()
    if not further:
        return head
    return "\n\n".join([head, *(textwrap.indent(block, "    ") for block in further)]) + "\n"
