"""The names, lists and points of other programs are kept, or refused by name."""

import shutil

import pytest
from known import example, fault

import dmodbridge as dm

KIRA, SCRIPT = fault("two_families"), fault("own_targets.wl")


def coefficient(answer, power=0, integral=0):
    return complex(answer.expansions[integral][power])


@pytest.mark.parametrize(
    ("command_name", "options"),
    [
        ("evaluate", ["--integrals", KIRA / "list", "--to", "s=-1"]),
        ("reduce", ["--integrals", KIRA / "list"]),
        ("reduce", ["--integrals", "B[1,1,1]"]),
        ("reduce", ["--integrals", "2,1,1", "--masters", KIRA / "list"]),
        ("reduce", ["--integrals", "A[2,1,1]", "--masters", "B[1,1,1]"]),
        ("pfaffian", ["--basis", "s*B[1,1,1]"]),
        ("evaluate", ["--integrals", "j[B,1,1,1] - j[B,2,1,1]", "--to", "s=-1"]),
    ],
)
def test_another_family_is_refused_by_name(command, command_name, options):
    code, output, error = command(command_name, KIRA, "--family", "A", *options)
    assert (code, output) == (2, "") and "B" in error.replace(str(KIRA), "")


@pytest.mark.parametrize(
    "listed",
    ["A[1,1];B[2,1]", "A[1,1] - B[1,1]", "{G[1,{1,1}], G[2,{1,1}]}", "j[a,1,1], j[b,1,1]"],
)
def test_two_names_never_merge(listed):
    with pytest.raises(dm.InputError, match="different names"):
        dm.evaluate(fault("bubble.toml"), to=-1, integrals=listed)


@pytest.mark.parametrize("line", fault("other_lists.txt").read_text().splitlines())
def test_the_lists_of_fire_feyncalc_and_reduze(line, tmp_path):
    (tmp_path / "list").write_text(line)
    expected = ((2, 1, 1), (1, 2, 1))[: 1 + ("{" in line)]
    for given in (line, tmp_path / "list"):
        assert dm.reduce(KIRA, given, family="A").integrals == expected


def test_the_numbers_of_reduze_must_fit_the_indices():
    with pytest.raises(dm.InputError, match="must be 3 7 4 0"):
        dm.reduce(KIRA, "A 3 7 3 0 2 1 1", family="A")


def test_kiras_scale_may_have_any_value():
    """The triangle is -2·arsinh²(√(-s)/2m)/(-s)."""
    expected = -2 * 0.48121182505960347**2 / 4
    for where in ({"to": "s=-4,m2=4"}, {"to": "s=-4", "set": "m2=4"}):
        assert coefficient(dm.evaluate(KIRA, family="A", **where)) == pytest.approx(expected)
    weighted = dm.evaluate(KIRA, family="A", to="s=-1", integrals="m2*A[1,1,1]/4")
    assert coefficient(weighted) == pytest.approx(expected)


def test_an_unused_invariant_needs_no_value():
    answer = dm.evaluate(KIRA, family="B", variables="s,m2", to="s=-1")
    found = [coefficient(answer, power) for power in (-2, -1, 0)]
    assert found == pytest.approx([-1, 0.5772156649, 0.6558780715])


def test_preferred_masters_are_completed(tmp_path):
    answer = dm.reduce(KIRA, "2,1,1", family="A", masters=fault("preferred"), record=tmp_path)
    tadpole, mixed, triangle = answer.masters
    assert (tadpole, str(mixed), triangle) == (
        (1, 0, 0),
        "s*j(2, 0, 1) + 1/s*j(1, 0, 0)",
        (1, 1, 1),
    )
    a, b, c = answer.coefficients.rows[0]
    rest = f"j(2,1,1) - ({a})*j(1,0,0) - ({b})*({mixed}) - ({c})*j(1,1,1)"
    (series,) = dm.evaluate(KIRA, family="A", to="s=-3", integrals=rest).expansions
    assert all(value.contains(0) for value in series.values())
    assert dm.rerun(tmp_path).exit_code == 0
    assert dm.reduce(KIRA, "2,1,1", family="A", masters=answer.masters) == answer


@pytest.mark.parametrize("end", [b"\r", b"\r\n", b"\r\r\n"])
def test_a_blank_line_parts_two_sums_with_any_line_ends(tmp_path, end):
    (tmp_path / "list").write_bytes(fault("preferred").read_bytes().replace(b"\n", end))
    assert dm.reduce(KIRA, "2,1,1", family="A", masters=tmp_path / "list").masters[0] == (1, 0, 0)


def test_the_start_of_a_list_of_masters(tmp_path):
    assert dm.reduce(fault("bubble.toml"), "1,1", masters="2,1;...").masters == ((2, 1), (1, 0))
    with pytest.raises(dm.NoAnswerError, match="number 2 is zero, or a combination"):
        dm.reduce(KIRA, "2,1,1", family="A", masters="1,0,0;2,0,0")
    (tmp_path / "preferred").write_text("A[1,1,1]*(d-4)\n")
    basis = dm.pfaffian(KIRA, family="A", masters=tmp_path / "preferred").basis
    assert len(basis) == 3 and str(basis[0]) == "-2*eps*j(1, 1, 1)"
    (tmp_path / "preferred").write_text("A[1,1,1]*(s)\nA[1,0,0]\n")
    with pytest.raises(dm.InputError, match="one sum or several"):
        dm.pfaffian(KIRA, family="A", masters=tmp_path / "preferred")


def test_a_file_of_sums(tmp_path):
    path = tmp_path / "sums"
    path.write_text("s*j(1,1) -\n  j(2,0)\nj(1,0)\n")
    answer = dm.evaluate(fault("bubble.toml"), to=2, integrals=path)
    assert answer.labels == ("s*j(1, 1) - j(2, 0)", "(1, 0)")
    path.write_text("- j(1,1)\n- j(2,0)\n")
    with pytest.raises(dm.InputError, match="may begin a sum or go on"):
        dm.evaluate(fault("bubble.toml"), to=2, integrals=path)


def test_a_script_gives_its_integrals_and_its_point(tmp_path):
    answer = dm.evaluate(SCRIPT, record=tmp_path)
    assert answer.integrals == dm.reduce(SCRIPT).integrals == ((2, 1), (2, 0))
    # The dotted bubble is log(1 - s)/s above its threshold.
    assert coefficient(answer) == pytest.approx((0.6931471805599453 - 3.141592653589793j) / 3)
    assert coefficient(dm.evaluate(SCRIPT, to="s=-1")) == pytest.approx(-0.6931471805599453)
    assert dm.rerun(tmp_path).exit_code == 0


def test_a_list_that_the_script_computes_is_not_guessed(tmp_path):
    text = SCRIPT.read_text().replace("{j[f, 2, 1], j[f,2,0]}", "targets")
    (tmp_path / "a.wl").write_text("targets = {j[f, 3, 1]};\n" + text)
    assert dm.reduce(tmp_path / "a.wl").integrals == ((3, 1),)
    (tmp_path / "b.wl").write_text("targets = Table[j[f, n, 1], {n, 3}];\n" + text)
    assert "computed" in str(dm.evaluate(tmp_path / "b.wl"))


def test_a_continued_line_is_joined():
    assert str(dm.masters(fault("continued_line.wl")).propagators[0]) == "l^2 - 1234"


def test_a_repeated_key_is_refused():
    with pytest.raises(dm.InputError, match="line 8: the key 'propagators' is given twice"):
        dm.load(fault("repeated_key"))


def test_what_kira_would_use_is_named(tmp_path):
    folder = shutil.copytree(KIRA, tmp_path / "config")
    with (folder / "integralfamilies.yaml").open("a") as file:
        file.write("    magic_relations: true\n    permutation_option: 2\nauthor: me\n")
    (tmp_path / "jobs.yaml").write_text("jobs: []\n")
    notes = " ".join(dm.masters(tmp_path, family="B").notes)
    assert all(word in notes for word in ("permutation_option", "jobs.yaml", "author"))


def test_mathematica_gets_the_users_names_in_every_command():
    rules = dm.reduce(SCRIPT, "j[f,2,1]").to_mathematica()
    assert "j[f, 2, 1] -> " in rules and "Mt2" in rules and "$" not in rules
    assert "s*j[f, 1, 1]" in dm.pfaffian(SCRIPT, basis="j[f,1,0],s*j[f,1,1]").to_mathematica()
    assert (
        "s*top[1, 1]"
        in dm.evaluate(fault("bubble.toml"), to=2, integrals="s*top[1,1]").to_mathematica()
    )
    assert (
        "s*j[1, 1]" in dm.pfaffian(fault("bubble.toml"), basis="j(1,0),s*j(1,1)").to_mathematica()
    )


def test_a_regulator_that_nobody_named_gets_a_note():
    box = example("feynman_double_box")
    regulated, plain = (dm.pfaffian(box, set="eps=1/7", masters=m) for m in (None, "auto"))
    assert regulated.rank == 12 and "--masters auto" in regulated.notes[-1]
    assert plain.rank == 8 and "regulator" not in str(plain)
