"""The commands. Those of the tasks are made from the tasks' declarations, so all are alike."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import click

from dmodbridge.api import running
from dmodbridge.cli.output import FORMATS, OWN_FORMATS
from dmodbridge.cli.presenting import present
from dmodbridge.engines import BACKENDS
from dmodbridge.errors import InputError
from dmodbridge.runners import RUNNERS
from dmodbridge.storage import require_writable
from dmodbridge.tasks import SUMMARIES, all_options, task_named
from dmodbridge.tasks.options.flags import AnyOption

_PATH = click.Path(path_type=Path, readable=False)


def _flag(*names: str, help: str, **traits: Any) -> click.Option:
    return click.Option(names, help=help, **traits)


def _names(*names: str, **traits: Any) -> click.Option:
    """A list with commas, which may also be given by repeating the flag."""

    def join(context: click.Context, flag: click.Parameter, values: Sequence[str]) -> str | None:
        return ",".join(values) if values else None

    return _flag(*names, multiple=True, callback=join, **traits)


def _choice(names: Sequence[str]) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


_PROBLEM = [
    click.Argument(["file"], type=_PATH),
    _names("--variables", metavar="X,Y", help="The variables of a matrix file, in its order."),
    _flag("--family", metavar="NAME", help="Which family of a Kira config folder to read."),
    _flag("--set", metavar="A=1/7,B=2", multiple=True, help="Give symbols values first."),
    _flag(
        "--change",
        metavar="S=X^2,D=4-2*EPS",
        multiple=True,
        help="Change variables or parameters. Other options use the new ones.",
    ),
]
_BACKEND = _flag("--backend", type=_choice(BACKENDS), help="Default: the fastest that can do it.")
_SAVE = _flag(
    "--save", type=_PATH, metavar="FILE", help="Store an evaluator, which is a problem file too."
)
_SAMPLING = [
    _flag("--seed", type=int, metavar="N", help="The seed of all random choices. Default: 0."),
    _flag(
        "--checkpoint", type=_PATH, metavar="DIR", help="Keep samples here, and resume from them."
    ),
    _flag("--scheduler", metavar="ADDRESS", help="Spread sampling over this Dask cluster."),
]
_EVERYWHERE = [
    _flag("--runner", type=_choice(RUNNERS), help="Where engines run. Default: local."),
    _flag(
        "--timeout", type=float, metavar="SECONDS", help="The longest that the command may take."
    ),
    _flag(
        "--record", type=_PATH, metavar="DIR", help="Write all that `rerun` needs to this folder."
    ),
    _flag("-o", "--output", type=_PATH, metavar="FILE", help="Write here, not to standard output."),
]


def _once(context: click.Context, flag: click.Parameter, values: Sequence[Any]) -> Any:
    """Left to itself, click would keep the last value and drop the others in silence."""
    if len(values) > 1:
        context.fail(f"{flag.opts[0]} may be given only once")
    return values[0] if values else None


def _shared(option: AnyOption) -> AnyOption:
    """For `check`, where an option means to each task what it means in that task's command."""
    users = [n for n in SUMMARIES if any(o.name == option.name for o in task_named(n).options)]
    return replace(option, help=f"As in {', '.join(users)}.")


def _task_flag(option: AnyOption) -> click.Option:
    traits: dict[str, dict[str, Any]] = {
        "text": {"multiple": True, "callback": _once},
        "repeated": {"multiple": True},
        "integer": {"type": int, "multiple": True, "callback": _once},
        "switch": {"is_flag": True},
    }
    metavar = option.metavar or None
    return _flag(option.flag, option.name, help=option.help, metavar=metavar, **traits[option.kind])


def build(name: str, summary: str) -> click.Command:
    callback: Callable[..., int]
    if name == "check":
        example, callback = "check examples/triangle.toml", _check
        flags = [
            _names("--tasks", metavar="T1,T2,..", help="Default: every cheap task that applies."),
            _names("--backends", "--backend", metavar="B1,B2,..", help="Default: all."),
            *(_task_flag(_shared(option)) for option in all_options() if option.help),
            *_PROBLEM,
            *_SAMPLING,
        ]
    elif name == "doctor":
        example, callback, flags = "doctor", partial(present, running.doctor), []
    elif name == "rerun":
        example, callback = "rerun run", partial(present, running.rerun)
        flags = [click.Argument(["folder"], type=_PATH, metavar="DIR")]
    else:
        task = task_named(name)
        example, callback = task.example, partial(_answer, name)
        plot = _flag("--plot", type=_PATH, metavar="FILE", help=task.plot_help)
        flags = [
            *(_task_flag(option) for option in task.options if option.help),
            *[_SAVE] * (name == "evaluate"),
            *[plot] * bool(task.plot_help),
            *_PROBLEM,
            _BACKEND,
            _flag("--show-script", is_flag=True, help="Print the engine's script; run nothing."),
            *_SAMPLING,
        ]
    formats = [format for format in FORMATS if name in OWN_FORMATS.get(format, [name])]
    flags += [
        *_EVERYWHERE,
        _flag("--format", type=_choice(formats), default="text", help="Default: text."),
    ]
    epilog = f"\b\nExample:\n  dmodbridge {example}"
    return click.Command(name, None, callback, flags, summary, epilog)


def _read_flags(file: Path, keywords: dict[str, Any]) -> None:
    keywords["set"] = ",".join(keywords["set"])
    for name in ("output", "plot"):
        require_writable(keywords.get(name), unless_it_is=file)
    for name in ("output", "plot", "save") if keywords.get("to") else ():
        require_writable(keywords.get(name), unless_it_is=Path(keywords["to"]))


def _check(file: Path, **keywords: Any) -> int:
    _read_flags(file, keywords)
    return present(running.check, file, **keywords)


def _answer(task: str, file: Path, show_script: bool, **keywords: Any) -> int:
    _read_flags(file, keywords)
    if not show_script:
        return present(running.compute, task, file, **keywords)
    for name in ("record", "plot", "save"):
        if keywords.pop(name, None):
            raise InputError(f"--show-script runs nothing, so there is nothing to {name}")
    return present(running.script, task, file, **keywords)
