"""Commands whose `--help` lists the flags in sections."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import click

OWN, OF_TASKS = "Options", "Options of the tasks"
PROBLEM, RUNNING, OUTPUT = "The problem", "How it runs", "Output"
_SECTIONS = (OWN, OF_TASKS, PROBLEM, RUNNING, OUTPUT)
_WIDEST_FLAG = 24


class Flag(click.Option):
    def __init__(self, names: Sequence[str], section: str, **traits: Any) -> None:
        super().__init__(names, **traits)
        self.section = section


class SectionedCommand(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[str, list[tuple[str, str]]] = {title: [] for title in _SECTIONS}
        for flag in self.get_params(ctx):
            if isinstance(flag, click.Option) and (row := flag.get_help_record(ctx)):
                spelled, text = row
                # Padded, so that the texts of all sections start in one column.
                rows[getattr(flag, "section", OUTPUT)].append((spelled.ljust(_WIDEST_FLAG), text))
        for title in filter(rows.get, rows):
            with formatter.section(title):
                formatter.write_dl(rows[title], col_max=_WIDEST_FLAG)
