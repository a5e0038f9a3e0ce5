"""The reference of the command line, from the commands as click knows them."""

from collections.abc import Iterator, Sequence

import click

from dmodbridge import cli
from dmodbridge.api.running import Common
from tools.docs import docstrings
from tools.docs.markup import MENTION, anchor_of, fenced, in_words, prose, table
from tools.docs.public_names import MEMBERS

_COMMON = {*Common.__annotations__, "show_script", "output", "format"}
# Where the function is not named as the command is, or does not return the whole answer.
_FUNCTIONS = {"images build": "build_images"}
_ANSWERS = {"rank": "Rank"}
_INTRODUCTION = """\
# Commands

`dmodbridge COMMAND --help` prints the flags of one command. `dmodbridge --version` prints the
version. `FILE` is a [problem file](formats.md). The [common flags](#common-flags) are explained
once, at the end, and the exit codes are among the [conventions](conventions.md#exit-codes)."""


def commands(names: Sequence[str], parent: click.Context | None = None) -> Iterator[click.Context]:
    """The context of each command that can be run, such as `rank` or `images build`."""
    parent = parent or click.Context(cli.program, info_name="dmodbridge")
    assert isinstance(parent.command, click.Group)
    for name in names:
        command = parent.command.get_command(parent, name)
        assert command is not None
        context = click.Context(command, parent, name)
        if isinstance(command, click.Group):
            yield from commands(command.list_commands(context), context)
        else:
            yield context


def blocks() -> Iterator[str]:
    groups = {title: list(commands(names)) for title, names in cli.GROUPS.items()}
    yield _INTRODUCTION
    for title, contexts in groups.items():
        yield f"## {title}"
        yield table(["command", "does"], ([_link(c), _summary(c)] for c in contexts))
        for context in contexts:
            yield from _command(context)
    yield "## Common flags"
    yield _common_flags([context for contexts in groups.values() for context in contexts])


def _name(context: click.Context) -> str:
    return context.command_path.removeprefix("dmodbridge ")


def _link(context: click.Context) -> str:
    return f"[`{_name(context)}`](#{anchor_of(_name(context))})"


def _summary(context: click.Context) -> str:
    return prose((context.command.help or "").split("\n\n")[0])


def _flags(context: click.Context, *, common: bool) -> list[click.Option]:
    return [
        flag
        for flag in context.command.params
        if isinstance(flag, click.Option) and not flag.hidden and (flag.name in _COMMON) == common
    ]


def _spelling(flag: click.Option, context: click.Context) -> str:
    """The names of a flag and its value. A list of choices is left to `_choices`."""
    is_choice = isinstance(flag.type, click.Choice)
    value = "" if flag.is_flag else " NAME" if is_choice else f" {flag.make_metavar(context)}"
    return ", ".join([*(f"`{name}`" for name in flag.opts[:-1]), f"`{flag.opts[-1]}{value}`"])


def _choices(*uses: tuple[click.Option, click.Context]) -> str:
    """The values that a flag of choices takes in any of these commands, in brackets."""
    lists = [
        flag.make_metavar(context).strip("[]").split("|")
        for flag, context in uses
        if isinstance(flag.type, click.Choice)
    ]
    names = dict.fromkeys(name for names in sorted(lists, key=len, reverse=True) for name in names)
    return f" ({', '.join(names)})" if names else ""


def _command(context: click.Context) -> Iterator[str]:
    name, command = _name(context), context.command
    yield f"### `{name}`"
    yield prose(command.help or "")
    usage = " ".join([context.command_path, *command.collect_usage_pieces(context)])
    examples = [line.strip() for line in (command.epilog or "").splitlines() if line[:2] == "  "]
    yield f"`{usage}`, for example:"
    yield fenced("sh", "\n".join(examples))
    rows = (
        [_spelling(flag, context) + _choices((flag, context)), prose(flag.help or "")]
        for flag in _flags(context, common=False)
    )
    yield table(["flag", "meaning"], rows)
    if common := _flags(context, common=True):
        listed = (f"`{flag.opts[-1]}`{_choices((flag, context))}" for flag in common)
        yield f"[Common flags](#common-flags): {', '.join(listed)}."
    function = _FUNCTIONS.get(name, name.replace("-", "_"))
    answer = _ANSWERS.get(name, docstrings.return_type(function))
    keys = f" The keys of its answer are those of [`{answer}`](python.md#class-{answer.lower()})."
    pages = "".join(f" See {prose(page[0])}." for page in MENTION.finditer(command.epilog or ""))
    python = f"In Python it is [`{function}`](python.md#{function})."
    yield python + keys * (answer in MEMBERS) + pages


def _common_flags(contexts: Sequence[click.Context]) -> str:
    takers: dict[tuple[str, str], list[tuple[click.Option, click.Context]]] = {}
    for context in contexts:
        for flag in _flags(context, common=True):
            key = _spelling(flag, context), flag.help or ""
            takers.setdefault(key, []).append((flag, context))
    rows = []
    for (spelling, meaning), uses in takers.items():
        some = [context for _, context in uses]
        others = [context for context in contexts if context not in some]
        if len(some) <= len(others):
            who = in_words(map(_link, some))
        else:
            who = f"all but {in_words(map(_link, others))}" if others else "all"
        rows.append([spelling + _choices(*uses), prose(meaning), who])
    rows.sort(key=lambda row: row[0].rpartition("--")[2])
    return table(["flag", "meaning", "commands"], rows)
