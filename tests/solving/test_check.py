import json
import threading
from dataclasses import replace

import pytest
from known import example

import dmodbridge
from dmodbridge import EngineCrashedError, LeftIdeal, PfaffianSystem, PolynomialIdeal, ideal
from dmodbridge.engines import routes_of
from dmodbridge.solving import attempts
from dmodbridge.tasks.pfaffian import Pfaffian


@pytest.fixture
def meddle(monkeypatch):
    """Passes one backend's real answers through a function."""

    def install(backend, task, change):
        def changed(route):
            return replace(route, solve=lambda q, context: change(route.solve(q, context)))

        def table(name, asked):
            routes = routes_of(name, asked)
            return tuple(map(changed, routes)) if (name, asked) == (backend, task) else routes

        monkeypatch.setattr(attempts, "routes_of", table)

    return install


def with_another_factor(polynomials):
    first = polynomials.field(polynomials.field.variables[0])
    return PolynomialIdeal(polynomials.field, [g * (first - 5) for g in polynomials.generators])


def with_another_term(operators):
    return LeftIdeal(operators.field, [g + 1 for g in operators.generators])


def doubled(system):
    return PfaffianSystem(system.field, {name: 2 * m for name, m in system.matrices.items()})


CORRUPTIONS = {
    "rank": lambda a: replace(a, rank=a.rank + 1),
    "characteristic": lambda a: replace(a, ideal=with_another_factor(a.ideal)),
    "singular-locus": lambda a: replace(a, ideal=with_another_factor(a.ideal)),
    "groebner": lambda a: replace(a, _basis=with_another_term(a._basis)),
    "indicial": lambda a: replace(a, ideal=with_another_factor(a.ideal)),
    "b-function": lambda a: replace(a, polynomial=a.polynomial + 1),
    "weyl-closure": lambda a: replace(a, ideal=with_another_term(a.ideal)),
    "pfaffian": lambda a: replace(a, system=doubled(a.system)),
}


@pytest.mark.parametrize("task", CORRUPTIONS)
def test_a_corrupted_answer_is_a_disagreement(command, meddle, task):
    weight = ["--weight=1"] if task in ("groebner", "indicial", "b-function") else []
    line = ["check", example("gauss_resonant"), "--tasks", task, *weight, "--format", "json"]
    line += ["--backends", "native,singular,macaulay2"]
    code, output, _ = command(*line)
    assert (code, json.loads(output)["verdict"]) == (0, "agree")
    meddle("singular", task, CORRUPTIONS[task])
    code, output, _ = command(*line)
    report = json.loads(output)["tasks"][task]
    assert (code, report["verdict"], report["answer"]) == (1, "disagree", None)
    assert "singular" in report["difference"]


def test_systems_in_different_bases_agree(meddle):
    problem = dmodbridge.load(example("appell_f2"))
    other = dmodbridge.pfaffian(problem, basis="1, θy + a, x*dx, dy^2")
    meddle("singular", "pfaffian", lambda answer: other)
    report = dmodbridge.check(problem, tasks="pfaffian", backends="native,singular")
    cells = report.tasks["pfaffian"].backends
    assert cells["native"].answer.matrices != cells["singular"].answer.matrices
    assert report.verdict == "agree"


def test_systems_of_different_equations_differ_in_a_named_entry():
    first = dmodbridge.pfaffian(ideal("dx^2 - x", "x"))
    second = dmodbridge.pfaffian(ideal("dx^2 + x", "x"), basis="1,x*dx")
    assert first._difference(second) == "matrix x, row 2, column 1: x^2 against -x^2"


def test_a_system_that_is_too_small_passes_its_certificate_but_not_the_comparison(meddle):
    smaller = dmodbridge.pfaffian(ideal("dx", "x"))
    meddle("singular", "pfaffian", lambda answer: Pfaffian(smaller.system, smaller.basis))
    report = dmodbridge.check(ideal("dx^2", "x"), tasks="pfaffian", backends="native,singular")
    assert report.tasks["pfaffian"].difference == "native and singular: rank 2 against 1"


def test_loci_with_the_same_radical_agree(meddle):
    def thickened(answer):
        x1, x2 = map(answer.ideal.field, ("x1", "x2"))
        return replace(answer, ideal=PolynomialIdeal(x1.field, [x1**2 + x2**2, x1 * x2]))

    meddle("singular", "singular-locus", thickened)
    problem = ideal(["x1*dx2", "x2*dx1"], "x1 x2")
    report = dmodbridge.check(problem, tasks="singular-locus", backends="singular,macaulay2")
    assert report.verdict == "agree"


def test_random_parameter_values_are_reported():
    report = dmodbridge.check(
        example("gauss_resonant"), tasks="pfaffian", backends="native,macaulay2"
    )
    assert report.verdict == "agree"
    assert "macaulay2 was compared at the random values a=" in str(report)


def crash(answer):
    raise EngineCrashedError("it died")


def spin(answer):
    while True:
        pass


@pytest.mark.parametrize(
    ("fault", "status"), [(crash, "error"), (spin, "timeout"), (lambda a: 1 / 0, "error")]
)
def test_a_broken_backend_costs_only_its_own_cell(meddle, fault, status):
    problem, backends = example("gauss_resonant"), "native,singular"
    dmodbridge.rank(problem, backend="singular")
    meddle("native", "rank", fault)
    report = dmodbridge.check(problem, tasks="rank,pfaffian", backends=backends, timeout=3)
    assert report.tasks["rank"].backends["native"].status == status
    assert [task.verdict for task in report.tasks.values()] == ["unchecked", "agree"]


def test_an_answer_against_none_is_a_disagreement(meddle):
    def refuse(answer):
        raise dmodbridge.NoAnswerError("the rank is infinite")

    meddle("macaulay2", "groebner", refuse)
    report = dmodbridge.check(ideal("dx", "x"), tasks="groebner")
    assert (report.verdict, report.exit_code) == ("disagree", 1)
    assert "macaulay2 finds none" in report.tasks["groebner"].difference


@pytest.mark.parametrize(
    ("operators", "options", "code", "complaint"),
    [
        (["dx - dy", "dx^2"], ["--weight=1,1"], 2, "error: indicial: the weight"),
        (["dx - dy", "dx^2"], ["--basis", "1,x"], 2, "error: pfaffian: not a basis"),
        (["dx - dy", "dx^2"], ["--weight=1/2,1"], 0, ""),
        (["x*dx^2 + dx", "dy"], ["--at", "x=0", "--basis", "1"], 0, ""),
        (["x^2*dx - 1", "dy"], ["--at", "x=0"], 0, ""),
        (["x*dx^2 + dx", "dy"], ["--at", "x=0", "--basis", "dx"], 2, "restrict: not a basis"),
        (["dx"], [], 0, ""),
        (["dx"], ["--tasks", "pfaffian"], 2, "infinite"),
        (["dx"], ["--from", "x=1"], 2, "--from applies to none"),
    ],
)
def test_an_option_without_an_answer_exits_2(
    command, tmp_path, operators, options, code, complaint
):
    (tmp_path / "p.toml").write_text(dmodbridge.dumps(ideal(operators, "x y")))
    found, _, message = command(
        "check", tmp_path / "p.toml", "--backends=native,singular", *options
    )
    assert found == code
    assert complaint in message


def test_one_answer_confirms_nothing(command):
    code, output, _ = command("check", example("triangle"), "--backends", "native")
    assert (code, output.splitlines()[-1]) == (3, "verdict: unchecked")


def test_a_broken_default_backend_is_passed_over_aloud(meddle):
    meddle("singular", "singular-locus", crash)
    locus = dmodbridge.singular_locus(example("gauss_resonant"))
    assert len(locus.hypersurfaces) == 2
    assert "it died" in locus.notes[0]


def test_calls_from_several_threads_do_not_mix():
    ranks = {}

    def ask(order):
        ranks[order] = dmodbridge.rank(ideal(f"dx^{order} - x", "x"), backend="singular")

    threads = [threading.Thread(target=ask, args=(order,)) for order in range(1, 6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert ranks == {order: order for order in range(1, 6)}
