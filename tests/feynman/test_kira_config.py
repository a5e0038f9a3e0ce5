"""Kira's folder `config` gives the family that its propagators give."""

import json

import pytest
from known import ROOT

import dmodbridge
from dmodbridge import InputError, feynman_integral, load

PROJECT = ROOT / "examples" / "kira"
KINEMATICS = """\
kinematics :
  incoming_momenta: [p]
  outgoing_momenta: [q]
  momentum_conservation: [q, p]
  kinematic_invariants:
    - [s,  2]
    - [m, 1]   # not squared
  scalarproduct_rules:
    - [[p,q],\ts]
"""
FAMILIES = """\
integralfamilies:
  - name: "bubble"
    loop_momenta: [k]
    top_level_sectors: [3]
    propagators:
      - ["-k", "m^2"]
      - [k+q, 0]
"""


def bubble(second="(k + p)^2", **keywords):
    keywords = {"variables": "s, m", "masters": "auto", "kinematics": {"p^2": "s"}} | keywords
    return feynman_integral(["k^2 - m^2", second], loops="k", externals="p", **keywords)


@pytest.fixture
def config(tmp_path):
    def write(old="", new="", encoding="utf-8"):
        assert old in FAMILIES + KINEMATICS
        for name, text in (("integralfamilies", FAMILIES), ("kinematics", KINEMATICS)):
            (tmp_path / f"{name}.yaml").write_text(text.replace(old, new), encoding=encoding)
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("", "", bubble()),
        ("\n", "\r\n", bubble()),
        ("  outgoing_momenta: [q]\n", "", bubble()),
        ("[3]", "[b11, 1]", bubble()),
        ("[3]", "[b10]", bubble(numerators=[2])),
        ("[3]", "[1]", bubble(numerators=[2])),
        ("[3]", "[3]\n    cut_propagators: [2]\n    permutation_option: 2", bubble(cuts=[2])),
        ("[k+q, 0]", '["(k+q)^2-s", 0]', bubble("(k + p)^2 - s")),
        ("[k+q, 0]", '{ bilinear: [["2*k", q], 1/2] }', bubble("2*k*p - 1/2")),
        (
            "  scalarproduct",
            "  symbol_to_replace_by_one: s\n  scalarproduct",
            bubble(variables="m", kinematics={"p^2": 1}),
        ),
    ],
    ids=range(10),
)
def test_what_the_keys_mean(config, old, new, expected):
    assert load(config(old, new)) == expected


def test_variables_are_chosen_among_the_invariants(config):
    assert load(config(encoding="utf-16"), variables="s") == bubble(
        variables="s", parameters="m, eps"
    )
    with pytest.raises(InputError, match="--variables: there is no invariant 't'"):
        load(config(), variables="t")


@pytest.mark.parametrize(
    "place", ["", "config", "config/kinematics.yaml", "config/integralfamilies.yaml"]
)
def test_the_massless_box_has_three_masters(place):
    assert dmodbridge.masters(PROJECT / place, family="box").count == 3


def test_the_double_box_has_eight_masters_and_its_record_stands_alone(command, tmp_path):
    flags = "--family", "doublebox", "--format", "json", "--record", tmp_path / "run"
    found = json.loads(command("masters", PROJECT, *flags)[1])
    assert found["count"] == 8
    assert "s = 1, as symbol_to_replace_by_one says" in found["notes"]
    assert command("rerun", tmp_path / "run")[0] == 0


def test_choosing(config):
    with pytest.raises(InputError, match="choose one with --family: box, doublebox"):
        dmodbridge.rank(PROJECT)
    with pytest.raises(InputError, match="no family 'dbox'"):
        load(PROJECT, family="dbox")
    with pytest.raises(InputError, match="--family chooses among"):
        load(ROOT / "examples" / "triangle.toml", family="box")
    assert list(load(config("[3]", "[1, 2]")).families) == ["bubble:1", "bubble:2"]
    assert load(config("[3]", "[1, 2]"), family="bubble:1") == bubble(numerators=[2])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[3]", "[4]", "4 is no sector of 2 propagators"),
        ("[3]", "[3]\n    symbolic_ibp: [1]", "symbolic_ibp: indices must be integers"),
        ("loop_momenta", "loop_moment", "did you mean 'loop_momenta'"),
        ("[k+q, 0]", "[k+r, 0]", "bubble.propagators: item 2.*'r'"),
        ("[k+q, 0]", "[k+q]", "item 2: expected a pair"),
        ("[k+q, 0]", "[k+q, 0", r"integralfamilies.yaml: line \d+: not valid YAML"),
        ("[k+q, 0]", "&a [*a, 0]", "not valid YAML"),
        ("[k+q, 0]", "[!!python/object/apply:os.getcwd [], 0]", "expected a name or an expression"),
        ("[q, p]", "[q, s]", "kinematics.yaml: momentum_conservation: expected an external"),
        ("    - [[p,q],\ts]\n", "", r"missing for the scalar product p\*p"),
        ("    - [[p,q],", "    - [[p,p], 1]\n    - [[p,q],", "is both 1 and s"),
        ("[m, 1]", "[eps, 0]", "the name eps is taken"),
    ],
    ids=range(12),
)
def test_errors_name_their_place(config, old, new, message):
    with pytest.raises(InputError, match=message):
        load(config(old, new))


def test_a_missing_file_is_named(config):
    folder = config()
    (folder / "kinematics.yaml").unlink()
    with pytest.raises(InputError, match=r"cannot read .*kinematics\.yaml"):
        load(folder)
