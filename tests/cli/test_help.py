"""`--help` lists each command once, and in a command only the flags that it uses."""

import re
import shlex

import pytest
from known import ROOT, example
from route_reach import backends_with_answers, reaches_an_engine, reaches_sampling

import dmodbridge
from dmodbridge.cli import COMMANDS, GROUPS
from dmodbridge.engines import BACKENDS, NATIVE, routes_of
from dmodbridge.errors import DmodbridgeError, UnsupportedError
from dmodbridge.solving.requests import Request
from dmodbridge.tasks import SUMMARIES, task_named


@pytest.fixture
def listed(command):
    """The flags in a command's help, each with what it takes."""

    def flags(name):
        code, output, _ = command(name, "--help")
        assert code == 0
        return dict(re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+) ?(\S*)", output))

    return flags


def test_each_command_has_one_line_in_one_group(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    output = command("--help")[1]
    assert sorted(name for names in GROUPS.values() for name in names) == sorted(COMMANDS)
    for title, names in GROUPS.items():
        lines = output.partition(f"\n{title}:\n")[2].partition("\n\n")[0].splitlines()
        assert [line.split(None, 1) for line in lines] == [[n, COMMANDS[n]] for n in names]
    assert max(map(len, output.splitlines())) <= 80


def test_the_first_example_takes_a_graph_to_digits(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    line = shlex.split(re.search(r"(?m)^ +dmodbridge (.*)", command("--help")[1])[1])
    code, output, _ = command(*line)
    assert "[graph]" in (ROOT / line[1]).read_text()
    assert code == 0 and "eps^-2: 1.5000" in output


@pytest.mark.parametrize("task", SUMMARIES)
def test_the_flags_for_running_follow_the_routes(listed, task):
    flags, able = listed(task), backends_with_answers(task)
    assert flags.get("--backend") == (f"[{'|'.join(able)}]" if len(able) > 1 else None)
    assert ("--show-script" in flags) == any(routes_of(b, task) for b in BACKENDS if b != NATIVE)
    assert ("--runner" in flags) == reaches_an_engine(task)
    # `masters` sets up what `reduce` samples with, but takes no samples: see the next test.
    samples = reaches_sampling(task) and task != "masters"
    assert ("--checkpoint" in flags, "--scheduler" in flags) == (samples, samples)


@pytest.mark.parametrize("name", ["graph_sunrise", "feynman_crossed_boxes"])
def test_masters_has_no_samples_to_keep(tmp_path, name):
    assert dmodbridge.masters(example(name), checkpoint=tmp_path).masters
    assert list(tmp_path.iterdir()) == []


def takes(name, problem):
    """Whether the task gets past the kind of the problem. It may still miss an option."""
    task = task_named(name)
    try:
        task.prepared(Request.of(dmodbridge.load(example(problem)), None, {}, ()).question(task))
    except DmodbridgeError as error:
        return not isinstance(error, UnsupportedError) or "at integer indices" in str(error)
    return True


@pytest.mark.parametrize("task", SUMMARIES)
def test_the_flags_for_the_problem_follow_what_the_task_takes(command, listed, task):
    matrices, families = takes(task, "bhabha_box"), takes(task, "feynman_bubble")
    assert ("--family" in listed(task)) == families
    assert ("--variables" in listed(task)) == (families or matrices)
    assert ("variables of a matrix file" in command(task, "--help")[1]) == matrices


@pytest.mark.parametrize("name", ["doctor", "rerun"])
def test_a_command_without_a_problem_has_no_flags_for_one(listed, name):
    assert {*listed(name)} == {
        "--runner",
        "--timeout",
        "--format",
        "--output",
        "--record",
        "--help",
    }


def test_the_sections_come_in_one_order(command):
    titles = re.findall(r"(?m)^(\w[\w ]*):$", command("series", "--help")[1])
    assert titles == ["Options", "The problem", "How it runs", "Output"]


def test_flags_that_are_not_listed_are_still_taken(command, listed, tmp_path):
    line = ["masters", example("feynman_bubble")]
    unlisted = {"--backend": "native", "--runner": "local", "--checkpoint": tmp_path}
    assert not unlisted.keys() & listed("masters")
    assert command(*line, *(word for pair in unlisted.items() for word in pair)) == command(*line)
    assert "asir cannot do masters" in command(*line, "--backend", "asir")[2]
    assert "singular cannot do masters" in command(*line, "--show-script")[2]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_ends_with_a_page_that_treats_the_command(command, name):
    output = command(name, *["build"] * (name == "images"), "--help")[1]
    page = ROOT / re.fullmatch(r" *In the manual: (\S+)", output.splitlines()[-1])[1]
    assert re.search(rf"(`|dmodbridge[ .]){name}[ `(\n]", page.read_text("utf-8"))
