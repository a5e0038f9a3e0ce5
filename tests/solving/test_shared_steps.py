"""A fault in a step that routes share is caught, or the report does not claim that step."""

import json
from dataclasses import replace

import pytest
from known import example

import dmodbridge
from dmodbridge import PolynomialIdeal, ideal
from dmodbridge.engines import deformations, integrals, restrictions, wire
from dmodbridge.euler.gkz import GKZSystem
from dmodbridge.expansions import sst
from dmodbridge.tasks import indicial, pfaffian, singular_locus

GAUSS = ideal("theta_x*(theta_x + 1/4) - x*(theta_x + 1/3)^2", "x")
ENGINES = "singular,macaulay2"


@pytest.fixture
def corrupt(monkeypatch):
    """Passes the results of a function through another."""

    def install(owner, name, change):
        real = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given, **named: change(real(*given, **named)))

    return install


def checked(task, problem=GAUSS, backends="native,singular", **options):
    return dmodbridge.check(problem, tasks=task, backends=backends, **options).tasks[task]


def test_an_engine_that_never_ran_confirms_nothing(command, monkeypatch, tmp_path):
    monkeypatch.setenv("DMODBRIDGE_ASIR", "/bin/false")
    system = {"x": [[0, 1], [0, "2/(x-1)"]], "y": [["1/y", 0], [0, "1/y"]]}
    path = tmp_path / "no_pole.toml"
    path.write_text(dmodbridge.dumps(dmodbridge.pfaffian_system(system)))
    code, output, _ = command("check", path, "--at", "x=0", "--format", "json")
    report = json.loads(output)["tasks"]["normal-form"]
    assert (code, report["verdict"], report["confirmed"]) == (3, "unchecked", [])
    assert "never ran" in report["backends"]["asir"]["reason"]
    assert "never ran" in str(dmodbridge.normal_form(path, at="x=0", backend="asir"))


def test_the_table_says_why_routes_decline():
    report = dmodbridge.check(
        GAUSS, tasks="series,restrict", at="x=0", order=2, backends="native,singular"
    )
    assert "restrict, singular: --order is for the native backend" in str(report)


def test_a_right_fan_is_confirmed_only_at_weights():
    report = checked("fan", example("triangle"))
    assert report.verdict == "agree"
    assert report.shared["the walk from cone to cone"] == ("native", "singular")
    assert [(c.routes, c.what) for c in report.confirmed] == [
        (("singular/weights", "native"), "the initial ideals at 16 random weights")
    ]


@pytest.mark.parametrize(
    ("change", "sign"),
    [
        (lambda cones: cones[1:], "no cone lies across"),
        (lambda cones: [(shape, cones[0][1]) for shape, _ in cones], "at the weight"),
    ],
)
def test_a_wrong_walk_of_the_fan(corrupt, change, sign):
    corrupt(deformations, "groebner_fan", change)
    report = checked("fan", example("triangle"))
    assert report.verdict == "disagree"
    assert sign in report.difference


def test_a_wrong_root_of_the_b_function(corrupt):
    corrupt(restrictions, "largest_root", lambda root: -1)
    report = checked("restrict", backends=ENGINES, at="x=0")
    assert report.verdict != "agree"
    assert checked("restrict", at="x=0").verdict == "disagree"


def test_one_recursion_behind_every_series():
    report = checked("series", method="sst", order=2)
    assert (report.verdict, report.confirmed) == ("unchecked", ())
    assert report.shared == {"the recursion of SST": ("native", "singular")}
    assert all("native/wasow" in c.routes for c in checked("series", order=2).confirmed)


def test_a_wrong_recursion_of_series(monkeypatch):
    real, other = sst.Recurrences.__init__, ideal("theta_x*(theta_x + 1/4) - x", "x")

    def recurrences(self, deformation, weight):
        real(self, replace(deformation, basis=other.generators), weight)

    monkeypatch.setattr(sst.Recurrences, "__init__", recurrences)
    assert "residual" in checked("series", method="sst", order=2).difference


def test_a_wrong_indicial_ideal(corrupt):
    assert checked("indicial", weight=[1]).verdict == "agree"

    def shifted(found):
        moved = {"theta_x": found.field("theta_x") + 1}
        return PolynomialIdeal(found.field, [g.substitute(moved) for g in found.generators])

    corrupt(indicial, "indicial_ideal", shifted)
    assert "does not kill" in checked("indicial", weight=[1]).difference


def test_a_factor_lost_from_every_singular_locus(corrupt):
    corrupt(singular_locus, "_distinct_factors", lambda factors: factors[1:])
    assert checked("singular-locus", backends=ENGINES).verdict == "disagree"


@pytest.mark.parametrize(
    "task",
    [
        "rank",
        "singular-locus",
        "characteristic",
        "groebner",
        "b-function",
        "weyl-closure",
        "pfaffian",
    ],
)
def test_wrong_operators_in_every_script(corrupt, task):
    corrupt(wire.Wire, "_terms", lambda terms: terms[:1])
    assert checked(task, backends=ENGINES).verdict == "disagree"


def test_wrong_likelihood_equations(corrupt):
    corrupt(integrals.Likelihood, "of", lambda found: replace(found, terms=found.terms[:-1]))
    assert checked("rank", example("euler_nbox"), ENGINES).verdict == "unchecked"
    assert checked("rank", example("euler_nbox")).verdict == "disagree"


def test_a_wrong_gkz_ideal_is_not_claimed(corrupt):
    corrupt(GKZSystem, "ideal", lambda right: type(right)(right.field, right.generators[1:]))
    report = dmodbridge.check(example("gkz_triangle"), tasks="rank", backends=ENGINES)
    assert "unconfirmed: the GKZ ideal" in str(report)


def test_a_wrong_change_of_basis_is_not_claimed(corrupt):
    corrupt(
        pfaffian,
        "change_basis",
        lambda system: system.substitute({"x": -system.field("x")}, system.field),
    )
    assert checked("pfaffian", basis="1,theta_x").assumes == ("the change to --basis",)


@pytest.mark.parametrize(
    ("task", "options"), [("eigenring", {}), ("evaluate", {"start": "1/2", "to": "1/3"})]
)
def test_a_task_with_one_route_is_never_confirmed(task, options):
    report = checked(task, **options)
    assert report.answer is not None
    assert (report.verdict, report.confirmed) == ("unchecked", ())
