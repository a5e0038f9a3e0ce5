"""The manual describes the product as it is. Building the site checks its links."""

import json
import os
import re

import click
import pytest
from known import ROOT, example
from manual import run_page
from stored import make

import dmodbridge
from dmodbridge import cli
from dmodbridge.formats import caps
from dmodbridge.tasks import SUMMARIES
from tools.docs import generated
from tools.docs.commands_page import commands
from tools.docs.public_names import MEMBERS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def section(name, heading):
    """The text below a heading, up to the next one."""
    return re.search(rf"(?ms)^#+ {re.escape(heading)}$(.*?)(?=^##+ |\Z)", page(name))[1]


needs_docker = pytest.mark.skipif("DOCKER_HOST" not in os.environ, reason="no Docker engine")
WITH_EXAMPLES = [
    pytest.param(
        path,
        id=path.relative_to(ROOT).as_posix(),
        marks=[needs_docker] * path.match("how-to/containers.md"),
    )
    for path in PAGES
    if re.search(r"(?m)^ *(\$ dmodbridge|>>>) ", path.read_text(encoding="utf-8"))
]


@pytest.mark.parametrize("path", WITH_EXAMPLES)
def test_the_examples_on_a_page_give_what_it_shows(path, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    text = path.read_text(encoding="utf-8")
    assert run_page(text) == len(re.findall(r"(?m)^ *(\$ (dmodbridge|cat)|>>>) ", text))


def test_the_manual_keeps_to_its_length():
    written = [path for path in PAGES if path.relative_to(ROOT).as_posix() not in generated.PAGES]
    texts = [path.read_text(encoding="utf-8") for path in written]
    for notebook in (ROOT / "docs").rglob("*.ipynb"):
        texts += ["".join(cell["source"]) for cell in json.loads(notebook.read_bytes())["cells"]]
    assert sum(len(text.split()) for text in texts) < 36_000


def test_the_caps_are_those_of_the_code():
    cells = re.findall(r"\| ([\d,]+) \|", section("reference/formats.md", "Caps on input"))
    stated = {int(cell.replace(",", "")) for cell in cells}
    assert stated == {value for name, value in vars(caps).items() if name.isupper()}


def test_the_generated_pages_are_fresh():
    assert generated.stale_pages() == [], "run ./run docs, and commit these pages"


def test_a_changed_or_missing_page_is_stale(tmp_path):
    generated.rewrite(tmp_path)
    changed, missing, _ = generated.PAGES
    (tmp_path / changed).write_text("# Commands\n")
    (tmp_path / missing).unlink()
    assert generated.stale_pages(tmp_path) == [changed, missing]


@pytest.mark.parametrize("context", [*commands([*cli.COMMANDS])], ids=lambda c: c.info_name)
def test_the_reference_has_every_flag_that_the_help_has(context):
    name = context.command_path.removeprefix("dmodbridge ")
    own = section("reference/commands.md", f"`{name}`")
    explained = own.partition("[Common flags]")[0] + section(
        "reference/commands.md", "Common flags"
    )
    for flag in context.command.params:
        if isinstance(flag, click.Option) and not flag.hidden:
            assert flag.help and re.search(f"`{flag.opts[-1]}[ `]", own), flag.opts
            assert all(re.search(f"`{spelling}[ `]", explained) for spelling in flag.opts)


def test_the_reference_has_every_public_name_once():
    entries = re.findall(r"(?m)^(?:### |### class |\| )`(\w+)`", page("reference/python.md"))
    assert sorted(entries) == sorted(dmodbridge.__all__)


def test_every_member_in_the_reference_is_explained():
    bare = [
        f"{name}.{member}"
        for name in MEMBERS
        for member in re.findall(
            r"(?m)^- `(.*)`:$", section("reference/python.md", f"class `{name}`")
        )
    ]
    assert bare == []


# Below these keys come the names of symbols, tasks or backends, and not further keys.
BY_NAME = {
    *("at", "matrices", "roots", "root_of", "root_values", "near", "where", "renamed", "to"),
    *("family_propagators", "base_point", "tasks", "backends", "tools"),
}


def inner_keys(items):
    """The keys at any depth below these keys and values. A report's answers have their own test."""
    for outer, value in items:
        if isinstance(value, list):
            yield from inner_keys((outer, item) for item in value)
        elif isinstance(value, dict) and outer != "answer":
            yield from () if outer in BY_NAME else value
            yield from inner_keys(value.items())


def undescribed(data, result):
    """The keys in JSON data that the reference of the result's class does not have."""
    text = "".join(
        section("reference/python.md", f"class `{kind.__name__}`")
        for kind in type(result).__mro__
        if kind.__name__ in MEMBERS
    )
    missing = {key for key in data if f"\n- `{key}`: " not in text} - {"format_version"}
    # A key within a key may be explained with a class that this one links to.
    for _ in range(2):
        for linked in {*re.findall(r"\[`(\w+)`\]\(#class-", text)}:
            text += section("reference/python.md", f"class `{linked}`")
    return missing | {key for key in inner_keys(data.items()) if f"`{key}`" not in text}


CALLS = make.CALLS | {
    "picard-fuchs": ("picard-fuchs", "gauss_integrand", {"over": "t"}),
    "solve-operators": ("solve", "triangle_ratios", {}),
    "solve-family": ("solve", "feynman_bubble", {}),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_reference_has_every_key_of_an_answer(name):
    task, problem, options = CALLS[name]
    answer = dmodbridge.compute(task, example(problem), **options)
    assert undescribed(answer.to_dict(), answer) == set()


def test_the_keys_of_every_task_are_tried():
    assert {task for task, *_ in CALLS.values()} == set(SUMMARIES)


def test_the_reference_has_every_key_of_a_report(tmp_path):
    report = dmodbridge.check(
        example("gauss_resonant"), tasks="groebner", backends="native,singular", record=tmp_path
    )
    for result in (report, dmodbridge.rerun(tmp_path), dmodbridge.doctor()):
        assert undescribed(json.loads(result.to_json()), result) == set()
