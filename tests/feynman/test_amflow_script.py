"""An AMFlow script is read where it spells its family out, and is else refused by name."""

import pytest

import dmodbridge
from dmodbridge import InputError, feynman_integral, load

SCRIPT = r"""
Get[FileNameJoin[{DirectoryName[$InputFileName], "AMFlow.m"}]];
SetReductionOptions["IBPReducer" -> "Kira"];
(* AMFlowInfo["Loop"] = {l1, l2}; msq = 3; *)
AMFlowInfo["Family"] = sun;
AMFlowInfo["Loop"] = {k, l};
AMFlowInfo["Leg"] = {p, q};
AMFlowInfo["Conservation"] = {q -> -p};
AMFlowInfo["Replacement"] = {p q -> -s};
AMFlowInfo["Propagator"] = {k^2 - msq, l^2 - msq,
   (k + l + q)^2 - msq, 2 k p, (l + p)^2};
AMFlowInfo["Numeric"] = {s -> 1/2, msq -> 1};
Print["s = ", Length[AMFlowInfo["Propagator"]]];
sol = SolveIntegrals[{j[sun, 1, 1, 1, 0, 0], j[sun, 2, 1, 1, -1, 0]}, 20, 4];
"""


def sunrise(**keywords):
    return feynman_integral(
        ["k^2 - msq", "l^2 - msq", "(k + l - p)^2 - msq", "2*k*p", "(l + p)^2"],
        loops="k, l",
        externals="p",
        kinematics={"-p^2": "-s"},
        **{"variables": "s, msq", "masters": "auto", "numerators": [4, 5]} | keywords,
    )


@pytest.fixture
def script(tmp_path):
    def write(old="", new=""):
        assert old in SCRIPT
        (tmp_path / "run.wl").write_text(SCRIPT.replace(old, new), encoding="utf-8")
        return tmp_path / "run.wl"

    return write


def test_the_sunrise_has_three_masters(script):
    assert load(script()) == sunrise()
    found = dmodbridge.masters(script())
    assert found.count == 3
    assert any('"Numeric"] are not used' in note for note in found.notes)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("sol =", 'SetAMFOptions["D0" -> 2];', sunrise(dimension="2 - 2*eps")),
        ("sol =", 'AMFlowInfo["Cut"] = {1,1,1,0,0};', sunrise(cuts=[1, 2, 3])),
        ("j[sun, 2,", "j[sun, n,", sunrise(numerators=None)),
    ],
    ids=["dimension", "cuts", "computed integrals"],
)
def test_further_settings(script, old, new, expected):
    assert load(script(old, new)) == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{k, l};", "loops;", r'\["Loop"\] is computed'),
        ("(l + p)^2};", "(l + p)^2} /. msq -> 0;", r'\["Propagator"\] is computed'),
        ("(l + p)^2};", "(l + p)^2}\n /. msq -> 0;", r'\["Propagator"\] is computed'),
        ("sol =", 'AMFlowInfo["Propagator"][[1]] = k^2;', "set more than once"),
        ("sol =", 'AppendTo[AMFlowInfo["Leg"], r];', "set more than once"),
        ("sol =", "msq = s/4;", "it may give msq a value"),
        ("sol =", "{a, s} = {1, 2};", "it may give s a value"),
        ("sol =", 'AMFlowInfo["Prescription"] = {1, -1};', "Prescription"),
        ("sol =", 'SetAMFOptions["D0" -> dim];', "D0"),
        ("2 k p", "2 k p + I", r'"Propagator"\]: item 4'),
        ("2 k p", "f[k, p]", r'"Propagator"\]: item 4'),
        ("p q -> -s", "p q", "expected a rule"),
    ],
    ids=range(12),
)
def test_refusals(script, old, new, message):
    with pytest.raises(InputError, match=f"run.wl: this AMFlow script: .*{message}"):
        load(script(old, new))
