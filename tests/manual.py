"""Runs the examples on a page of the manual: `console` blocks by line, and `>>>` as doctests."""

import contextlib
import doctest
import io
import re
import shlex
import textwrap
from pathlib import Path
from unittest import mock

from dmodbridge import cli

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^( *)```(\w+)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)
SHOWN = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)


def output_of(line):
    """What a terminal would show for `cat FILE` or a command of ours, and the exit code."""
    program, *arguments = shlex.split(line)
    if program == "cat":
        return Path(*arguments).read_text(encoding="utf-8"), 0
    assert program == "dmodbridge"
    screen = io.StringIO()
    # A slow machine would add lines of progress.
    quiet = mock.patch("dmodbridge.cli.output._LOG_EVERY_SECONDS", float("inf"))
    with quiet, contextlib.redirect_stdout(screen), contextlib.redirect_stderr(screen):
        code = cli.run(arguments)
    return screen.getvalue(), code


def run_page(text):
    """In the current folder. A command without output below it need only succeed."""
    names, ran = {}, 0
    for _, language, indented in BLOCK.findall(text):
        body = textwrap.dedent(indented)
        if language == "console":
            for line, expected in SHOWN.findall(body):
                shown, code = output_of(line)
                assert (code != 0) == expected.startswith("error:"), f"{line}\n{shown}"
                matches = doctest.OutputChecker().check_output(expected, shown, FLAGS)
                assert matches or not expected, f"{line}\n{shown}"
                ran += 1
        elif body.startswith(">>>"):
            example = doctest.DocTestParser().get_doctest(body, names, "page", None, 0)
            result = doctest.DocTestRunner(optionflags=FLAGS).run(example, clear_globs=False)
            assert not result.failed
            names, ran = example.globs, ran + result.attempted
    return ran
