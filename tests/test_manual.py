"""The manual describes the product as it is."""

import os
import re

import click
import pytest
from known import ROOT, example
from manual import run_page

import dmodbridge
from dmodbridge import UnsupportedError
from dmodbridge.cli import COMMANDS, program
from dmodbridge.engines import BACKENDS
from dmodbridge.formats import caps
from dmodbridge.solving.attempts import capable_routes
from dmodbridge.solving.requests import Request
from dmodbridge.tasks import SUMMARIES, all_options, task_named

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


needs_docker = pytest.mark.skipif("DOCKER_HOST" not in os.environ, reason="no Docker engine")
WITH_EXAMPLES = [
    pytest.param(
        path,
        id=path.relative_to(ROOT).as_posix(),
        marks=[needs_docker] * (path.match("how-to/containers.md") or "-containers" in path.stem),
    )
    for path in PAGES
    if re.search(r"(?m)^(\$ dmodbridge|>>>) ", path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("path", WITH_EXAMPLES)
def test_the_examples_on_a_page_give_what_it_shows(path, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    assert run_page(path.read_text(encoding="utf-8")) > 0


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(
        r"\]\(([\w./-]+\.md)(?:#([\w-]+))?\)", path.read_text("utf-8")
    ):
        headings = re.findall(r"(?m)^#+ (.*)", (path.parent / target).read_text("utf-8"))
        slugs = [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
        assert not anchor or anchor in slugs, f"{target}#{anchor}"
    assert path.name == "README.md" or f"(docs/{path.name})" in PAGES[0].read_text("utf-8")


@pytest.mark.parametrize("name", [name for name in COMMANDS if name != "images"])
def test_the_reference_has_every_flag(name):
    text = page("commands.md")
    flags = {
        flag for p in program.get_command(click.Context(program), name).params for flag in p.opts
    }
    assert f"| `{name}" in text
    assert [flag for flag in flags if flag.startswith("-") and f"`{flag}" not in text] == []


def test_the_reference_has_every_public_name_and_limit():
    assert [n for n in dmodbridge.__all__ if not re.search(rf"`{n}\b", page("python.md"))] == []
    assert all(getattr(dmodbridge, name) for name in dmodbridge.__all__)
    stated = {int(n.replace(",", "")) for n in re.findall(r"\| ([\d,]+) \|", page("formats.md"))}
    assert stated == {value for name, value in vars(caps).items() if name.isupper()}


PROBLEMS = {
    "operators": "triangle_ratios",
    "integral": "euler_triangle",
    "family": "feynman_bubble",
    "matrices": "bhabha_box",
    "function": "cusp_power",
}


def support(task, kind, flags):
    """The cells of one row, from the routes themselves."""
    problem = dmodbridge.load(example(PROBLEMS[kind]))
    x, *others = problem.field.variables
    point = ",".join(f"{name}=1" for name in problem.field.variables)
    values = {
        "at": f"{x}=0",
        "on": f"{x}^2 - {''.join(others[:1]) or 2}",
        "method": "wasow",
        "integrals": "2,1",
        "from": point,
        "over": x,
        "by": x,
    }
    options = {flag.replace("from", "start"): values.get(flag, True) for flag in flags}
    options |= {"at": values["at"]} if {"log", "symmetric"} & {*flags} else {}
    options |= {"to": point} if task == "evaluate" else {}
    options |= {"weight": "1,1"} if task == "indicial" else {}
    numbers = dict.fromkeys(problem.field.parameters, "1/7") if task == "evaluate" else None
    request = Request.of(problem, numbers, options, all_options())
    question = task_named(task).prepare(request.question(task_named(task)))
    for backend in BACKENDS:
        try:
            routes = capable_routes(backend, question, checking=True)
        except UnsupportedError:
            yield "-"
        else:
            yield "check" if all(route.checks_only for route in routes) else "yes"


def test_the_table_of_backends_is_true():
    rows = re.findall(r"(?m)^\| `([\w-]+)(.*)` \| (\w+) \| (.*) \|$", page("backends.md"))
    assert {task for task, *_ in rows} == set(SUMMARIES)
    assert f"| {' | '.join(BACKENDS)} |" in page("backends.md")
    for task, flags, kind, cells in rows:
        found = " | ".join(support(task, kind, re.findall(r"--(\w+)", flags)))
        assert (task, flags, kind, cells) == (task, flags, kind, found)
