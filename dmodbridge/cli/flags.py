"""The flags of each command: those that its task declares, and the common ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from dmodbridge.cli.output import FORMATS, OWN_FORMATS
from dmodbridge.cli.relevance import backends_of, takes_matrices, unused_flags
from dmodbridge.cli.sections import OF_TASKS, OUTPUT, OWN, PROBLEM, RUNNING, Flag
from dmodbridge.engines import BACKENDS
from dmodbridge.runners import RUNNERS
from dmodbridge.tasks import SUMMARIES, all_options, task_named
from dmodbridge.tasks.options.flags import AnyOption
from dmodbridge.tasks.task import Task

_PATH = click.Path(path_type=Path, readable=False)
_DEFAULT_TIMEOUTS = {
    "check": "60 s for each answer",
    "doctor": "60 s for each answer",
    "rerun": "as recorded",
}


def _flag(section: str, *names: str, help: str, **traits: Any) -> Flag:
    return Flag(names, section, help=help, **traits)


def _names(section: str, *names: str, **traits: Any) -> Flag:
    """A list with commas, which may also be given by repeating the flag."""

    def join(context: click.Context, flag: click.Parameter, values: Sequence[str]) -> str | None:
        return ",".join(values) if values else None

    return _flag(section, *names, multiple=True, callback=join, **traits)


def _choice(names: Sequence[str]) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def _problem_flags(command: str) -> list[click.Parameter]:
    invariants = "invariants of a family from Kira or AMFlow that are variables, not parameters."
    start = (
        "The variables of a matrix file, in its order; or the" if takes_matrices(command) else "The"
    )
    return [
        click.Argument(["file"], type=_PATH),
        _flag(
            PROBLEM,
            "--set",
            metavar="A=1/7,B=2",
            multiple=True,
            help="Give symbols values before anything is computed. A value may contain the symbols "
            "that remain. To fix a variable that an operator differentiates by, use `restrict`.",
        ),
        _flag(
            PROBLEM,
            "--change",
            metavar="S=X^2,D=4-2*EPS",
            multiple=True,
            help="Make a rational change of variables or parameters. Other options use the new "
            "ones.",
        ),
        _flag(
            PROBLEM,
            "--family",
            metavar="NAME",
            help="Choose one of the families in a problem file or in Kira's config folder.",
        ),
        _names(PROBLEM, "--variables", metavar="X,Y", help=f"{start} {invariants}"),
    ]


def _backend_flags(task: str) -> list[Flag]:
    """Any backend is accepted, since one that cannot do the task has a message of its own."""
    return [
        _flag(
            RUNNING,
            "--backend",
            type=_choice(BACKENDS),
            metavar=f"[{'|'.join(backends_of(task))}]",
            help="Use only this one. By default they are tried in this order, until one answers "
            "or times out.",
        ),
        _flag(
            RUNNING,
            "--show-script",
            is_flag=True,
            help="Print the first script that the engine would be sent, and run nothing.",
        ),
    ]


def _sampling_flags() -> list[Flag]:
    return [
        _flag(
            RUNNING,
            "--seed",
            type=int,
            metavar="N",
            help="The seed of all random choices. Default: 0.",
        ),
        _flag(
            RUNNING,
            "--checkpoint",
            type=_PATH,
            metavar="DIR",
            help="Keep the samples (modulo primes, or at values of eps) in this folder, so that "
            "the same command can resume.",
        ),
        _flag(
            RUNNING,
            "--scheduler",
            metavar="ADDRESS",
            help="Take the samples on the Dask cluster at this address.",
        ),
    ]


def flags_of_all(command: str) -> list[Flag]:
    formats = [format for format in FORMATS if command in OWN_FORMATS.get(format, [command])]
    runner = "as recorded" if command == "rerun" else "local"
    timeout = _DEFAULT_TIMEOUTS.get(command, "no limit")
    return [
        _flag(
            RUNNING,
            "--runner",
            type=_choice(RUNNERS),
            help="Run any external engine as a local program, or in a container. Default: "
            f"{runner}.",
        ),
        _flag(
            RUNNING,
            "--timeout",
            type=float,
            metavar="SECONDS",
            help="The longest that the whole command may take, with loading and every backend "
            f"that is tried. Default: {timeout}.",
        ),
        _flag(
            OUTPUT,
            "--format",
            type=_choice(formats),
            default="text",
            help="How to write the result. Default: text.",
        ),
        _flag(
            OUTPUT,
            "-o",
            "--output",
            type=_PATH,
            metavar="FILE",
            help="Write the result to this file, not to standard output.",
        ),
        _flag(
            OUTPUT,
            "--record",
            type=_PATH,
            metavar="DIR",
            help="Record the run in this new folder, for `rerun`.",
        ),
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


def _task_flag(section: str, option: AnyOption) -> Flag:
    traits: dict[str, dict[str, Any]] = {
        "text": {"multiple": True, "callback": _once},
        "repeated": {"multiple": True},
        "integer": {"type": int, "multiple": True, "callback": _once},
        "switch": {"is_flag": True},
    }
    metavar = option.metavar or None
    return _flag(
        section, option.flag, option.name, help=option.help, metavar=metavar, **traits[option.kind]
    )


def check_flags() -> list[click.Parameter]:
    return [
        _names(
            OWN,
            "--tasks",
            metavar="T1,T2,..",
            help="The commands whose answers to compare. Default: every cheap one that applies.",
        ),
        _names(
            OWN,
            "--backends",
            "--backend",
            metavar="B1,B2,..",
            help=f"The backends to compare. Default: {', '.join(BACKENDS)}.",
        ),
        *(_task_flag(OF_TASKS, _shared(option)) for option in all_options() if option.help),
        *_problem_flags("check"),
        *_sampling_flags(),
        *flags_of_all("check"),
    ]


def task_flags(task: Task) -> list[click.Parameter]:
    """Every task accepts all common flags, but its help shows only those that it uses."""
    common = [
        *_problem_flags(task.name),
        *_backend_flags(task.name),
        *_sampling_flags(),
        *flags_of_all(task.name),
    ]
    unused = unused_flags(task.name)
    for flag in common:
        if isinstance(flag, Flag):
            flag.hidden = flag.opts[0] in unused
    plot = _flag(OUTPUT, "--plot", type=_PATH, metavar="FILE", help=task.plot_help)
    save = _flag(
        OUTPUT,
        "--save",
        type=_PATH,
        metavar="FILE",
        help="Store an evaluator in this file. Given as the problem, it evaluates the same "
        "integrals at further points.",
    )
    return [
        *(_task_flag(OWN, option) for option in task.options if option.help),
        *common,
        *[plot] * bool(task.plot_help),
        *[save] * (task.name == "evaluate"),
    ]


def rerun_flags() -> list[click.Parameter]:
    return [click.Argument(["folder"], type=_PATH, metavar="DIR"), *flags_of_all("rerun")]
