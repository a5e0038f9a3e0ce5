"""`--change`, on each kind of problem."""

import json

import pytest
from known import example

import dmodbridge
from dmodbridge import InputError, change_variables, pfaffian, pfaffian_system

POWERS = pfaffian_system({"s": [["a/s"]], "t": [["d/(t-1)"]]}, "a, d")


def one_by_one(parameters, **entries):
    return pfaffian_system({name: [[entry]] for name, entry in entries.items()}, parameters)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("s=x^2", one_by_one("a, d", x="2*a/x", t="d/(t-1)")),
        ("s=1/s", one_by_one("a, d", s="-a/s", t="d/(t-1)")),
        ("s=t,t=s", one_by_one("a, d", s="d/(s-1)", t="a/t")),
        ({"d": "4-2*eps"}, one_by_one("a, eps", s="a/s", t="(4-2*eps)/(t-1)")),
        ("s=x*y,t=1+x/y", one_by_one("a, d", x="(a+d)/x", y="(a-d)/y")),
        (["s=x*y", "t=1+x/y"], one_by_one("a, d", x="(a+d)/x", y="(a-d)/y")),
        (["s=x^2", "x=y^3"], one_by_one("a, d", y="6*a/y", t="d/(t-1)")),
    ],
    ids=str,
)
def test_the_chain_rule(change, expected):
    assert pfaffian(POWERS, change=change).system == expected


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("s=x*y", r"as many new variables \(x, y\) as old ones \(s\)"),
        ("s=2", "--set gives a variable a value"),
        ("s=x+y,t=2*x+2*y", "vanishing Jacobian"),
        ("d=s", "cannot depend on a variable"),
        ("u=x", "'u'"),
        ("s=Sqrt[x]", "--change"),
    ],
)
def test_bad_changes(change, message):
    with pytest.raises(InputError, match=message):
        pfaffian(POWERS, change=change)


def test_other_options_use_the_new_symbols():
    found = pfaffian(POWERS, change="s=x^2,d=4-2*eps", set="eps=1,t=3")
    assert found.system == one_by_one("a", x="2*a/x")


def test_a_family_changes_as_its_system_does():
    path, change = example("feynman_bubble"), "s=-(1-x)^2/x"
    assert pfaffian(path, change=change).system == change_variables(
        pfaffian(path).system, change, "x"
    )
    with pytest.raises(InputError, match="already uses the name k"):
        pfaffian(path, change="s=k^2")


def test_an_ideal():
    ideal = dmodbridge.ideal("theta_s - a", "s", "a")
    assert pfaffian(ideal, change="s=x^3").system == one_by_one("a", x="3*a/x")


def test_a_system_with_a_factor_taken_out():
    moved = change_variables(POWERS, "s=x,t=y+1", "x,y", factor={"y": "d"}, drop="y")
    assert moved == one_by_one("a, d", x="a/x")


def test_a_record_repeats_the_changed_problem(command, tmp_path):
    flags = "--change", "z1=x^2", "--format", "json", "--record", tmp_path / "run"
    code, output, _ = command("pfaffian", example("bhabha_box"), *flags)
    assert (code, json.loads(output)["variables"]) == (0, ["x", "z2"])
    assert command("rerun", tmp_path / "run")[0] == 0
