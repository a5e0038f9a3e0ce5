"""Transport against mpmath and closed forms. mpmath's value must lie inside our ball."""

import json
import re
from random import Random

import mpmath
import pytest
from flint import acb, acb_mat, arb, ctx, fmpq
from known import example

import dmodbridge
from dmodbridge import InputError, LimitError, NoAnswerError, evaluate, ideal, transition_matrix
from dmodbridge.numerics.arcs import Arc
from dmodbridge.numerics.decimals import Disc
from dmodbridge.numerics.gaussian import Gaussian
from dmodbridge.numerics.proven.equations import Equation
from dmodbridge.numerics.proven.transport import ImpreciseError, transition

GAUSS = ideal("x*(1 - x)*dx^2 + (c - (a + b + 1)*x)*dx - a*b", "x", "a b c")


def number(text):
    real, _, imaginary = text.replace("*I", "").partition("+")
    return mpmath.mpc(*(mpmath.mpmathify(part or "0") for part in (real, imaginary)))


def holds(ball, value, digits):
    """The ball meets its digits, and contains the value up to mpmath's own last digits."""
    value = mpmath.mpc(value)
    blur = arb(0, 1e-62 * (1 + float(abs(value))))
    theirs = acb(arb(str(value.real)) + blur, arb(str(value.imag)) + blur)
    return ball.overlaps(theirs) and ball.rad() < 10.0**-digits * max(1e-3, abs(value))


def random_point(random, size):
    return f"{random.randint(-size, size)}/100+{random.randint(1, size)}/100*I"


@pytest.mark.parametrize("seed", range(5))
def test_gauss_function_at_random_complex_points(seed):
    random = Random(seed)
    parameters = {
        name: f"{random.randint(-30, 30)}/{p}" for name, p in zip("abc", (7, 11, 31), strict=True)
    }
    a, b, c = map(mpmath.mpmathify, parameters.values())
    start, end = random_point(random, 60), random_point(random, 900)
    z = number(start)
    values = [mpmath.hyp2f1(a, b, c, z), a * b / c * mpmath.hyp2f1(a + 1, b + 1, c + 1, z)]
    # mpmath's values are good to 65 digits, and say so.
    balls = [f"ball({v.real} + ({v.imag})*I, {abs(v)}*1e-65)" for v in values]
    found = evaluate(GAUSS, set=parameters, start=start, values=balls, to=end, digits=40)
    assert found.proven
    assert holds(found.values[0], mpmath.hyp2f1(a, b, c, number(end)), 40)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("name", ["appell_f2", "appell_f4"])
def test_appell_functions_at_random_complex_points(name, seed):
    random, problem = Random(seed), dmodbridge.load(example(name))
    names = problem.field.parameters
    parameters = {
        n: f"{random.randint(1, 12)}/{p}" for n, p in zip(names, (13, 17, 19, 23, 29), strict=False)
    }
    x, y = random_point(random, 12), random_point(random, 12)
    function = mpmath.appellf2 if name == "appell_f2" else mpmath.appellf4
    expected = function(*map(mpmath.mpmathify, parameters.values()), number(x), number(y))
    start = dmodbridge.series(problem, set=parameters, weight="1,1", order=0).to_dict()["solutions"]
    found = evaluate(problem, set=parameters, weight="1,1", to={"x": x, "y": y}, digits=25)
    assert holds(found.values[start.index("1")], expected, 25)


def test_appell_function_between_two_points_with_a_proven_radius():
    a, b1, b2, c1, c2 = map(mpmath.mpmathify, values := ["1/3", "1/5", "2/7", "3/2", "5/4"])

    def derivative(i, j, x, y):
        rf = mpmath.rf
        factor = rf(a, i + j) * rf(b1, i) * rf(b2, j) / (rf(c1, i) * rf(c2, j))
        return factor * mpmath.appellf2(a + i + j, b1 + i, b2 + j, c1 + i, c2 + j, x, y)

    start = [derivative(i, j, number("1/20"), number("0+1/30*I")) for j in (0, 1) for i in (0, 1)]
    found = evaluate(
        example("appell_f2"),
        set=dict(zip(["a", "b1", "b2", "c1", "c2"], values, strict=True)),
        basis="1,dx,dy,dx*dy",
        start="x=1/20,y=I/30",
        values=start,
        to="x=1/5+I/7,y=-1/4+I/9",
        digits=45,
    )
    assert holds(found.values[2], derivative(0, 1, number("1/5+1/7*I"), number("-1/4+1/9*I")), 45)


def test_monodromy_of_the_gauss_equation_about_zero():
    loop = {"start": "1/2", "via": ["I/2", "-1/2", "-I/2"], "to": "1/2"}
    matrix = transition_matrix(GAUSS, set="a=1/3,b=1/5,c=2/7", digits=50, **loop)
    second = mpmath.expjpi(2 * (1 - mpmath.mpf(2) / 7))
    assert holds(matrix.trace(), 1 + second, 48)
    assert holds(matrix.det(), second, 48)


def test_a_loop_round_nothing_is_the_identity():
    loop = {"start": "2+I", "via": ["3+I", "3+2*I"], "to": "2+I"}
    matrix = transition_matrix(GAUSS, set="a=1/3,b=1/5,c=2/7", digits=30, **loop)
    assert matrix.contains(acb_mat([[1, 0], [0, 1]]))


@pytest.mark.parametrize("precision", [24, 32, 53])
def test_the_bound_holds_at_a_precision_too_low_to_hide_an_error(precision):
    system = dmodbridge.pfaffian_system({"x": [["1/(2*x)", 0], ["1/x^2", "3"]]})
    for end in (2, 7, 30):
        arc = Arc.segment((Gaussian.of(1),), (Gaussian.of(end, 1),))
        with ctx.workprec(precision):
            try:
                matrix = transition(Equation.along(system, arc), fmpq(0), fmpq(1))
            except ImpreciseError:
                continue
        assert matrix[0, 0].contains(acb(end, 1).sqrt())
        assert matrix[1, 1].contains((3 * acb(end - 1, 1)).exp())


@pytest.mark.parametrize("scale", [fmpq(1, 1000), fmpq(1), fmpq(1000)])
def test_the_least_denominator_is_a_close_lower_bound(scale):
    q = Gaussian.of([-3 * scale, 1], scale) * Gaussian.of([2 * scale, 1]) * 5
    equation = Equation(1, [Gaussian.of(1)], q)
    least = equation.least_denominator(equation.singular_points(), fmpq(0), scale)
    sampled = min(q.at(scale * k / 20).ball().abs_lower() for k in range(21))
    assert sampled / 2 < least <= sampled


def test_precision_rises_to_follow_a_decaying_solution():
    values = ["3^(-2/3)/gamma(2/3)", "-3^(-1/3)/gamma(1/3)"]
    found = evaluate(ideal("dx^2 - x", "x"), start=0, values=values, to=40, digits=30)
    assert found.values[0].overlaps(acb(40).airy_ai())
    assert found.values[0].rel_accuracy_bits() > 99


def test_a_path_that_passes_very_close_to_a_pole():
    found = evaluate(ideal("x*dx - 1/3", "x"), start=1, values=[1], to="-1+I/10^30", digits=20)
    assert found.values[0].overlaps(acb(-1, arb(10) ** -30) ** (arb(1) / 3))


def test_results_can_be_carried_further_and_keep_their_radius():
    first = evaluate(ideal("dx - 1", "x"), start=0, values=[1], to=1, digits=5)
    second = evaluate(ideal("dx - 1", "x"), start=1, values=first.values, to=2, digits=200)
    assert second.values[0].contains(acb(2).exp())
    assert "200 digits were not reached" in second.notes[1]


def test_a_pole_of_the_basis_alone_is_no_obstacle():
    path = {"start": "x=1/5,y=1/3", "to": "x=2/5,y=1/3", "digits": 20}
    problem = ideal(["dx - 1", "dy^2 - 1"], "x y")
    matrix = transition_matrix(problem, basis="1,(4*x - 1)*dy", **path)
    assert matrix[1, 1].overlaps(-3 * (acb(1) / 5).exp())


@pytest.mark.parametrize(
    ("path", "place"),
    [
        ({"start": "1/2", "to": 3}, "x=1,"),
        ({"start": "1/2", "via": [1], "to": 3}, "x=1,"),
        ({"start": "-1-I", "to": "2+2*I"}, "x=0,"),
        ({"weight": [1], "to": 2}, "x=1,"),
    ],
)
def test_a_singular_path_gets_the_point_and_a_detour_that_works(path, place):
    with pytest.raises(NoAnswerError, match=f"singular locus at {place}") as caught:
        evaluate(GAUSS, set="a=1/3,b=1/5,c=2/7", **path)
    detour = re.search("--via '(.*)'", str(caught.value))[1]
    assert evaluate(GAUSS, set="a=1/3,b=1/5,c=2/7", **path | {"via": detour}).values


def test_an_irrational_singular_point_and_a_complex_singular_end():
    problem = ideal("(x^2 - 2)*dx - 1", "x")
    with pytest.raises(NoAnswerError, match=r"singular locus at about x=1\.41421"):
        evaluate(problem, start=0, to=2)
    with pytest.raises(NoAnswerError, match="ends on the singular locus, at x=I,"):
        evaluate(ideal("(x^2 + 1)*dx - 1", "x"), start=0, to="I")


@pytest.mark.parametrize(
    ("keywords", "complaint"),
    [
        ({"start": 1, "values": [1, 2]}, "the rank is 1, but 2"),
        ({"start": "sqrt(2)"}, "--from: x: a point is made of rational numbers"),
        ({"start": 1, "values": "log(0)"}, "--values: value 1: the value is not finite"),
        ({"start": 1, "values": "Pi"}, "did you mean 'pi'"),
        ({"start": "y=1"}, "no value can be given to 'y'"),
        ({}, "one of --from and --weight"),
        ({"weight": [1], "values": [1]}, "--values does not go with --weight"),
        ({"start": 1, "set": None}, "rational values for a"),
    ],
)
def test_bad_options(keywords, complaint):
    with pytest.raises(InputError, match=complaint):
        evaluate(ideal("dx - a", "x", "a"), **{"to": 2, "set": "a=1", **keywords})


def test_limits():
    with pytest.raises(LimitError, match="limit"):
        evaluate(ideal("dx", "x"), start=0, to=1, digits=10**9)
    with pytest.raises(LimitError, match="limit"):
        evaluate(ideal("dx", "x"), start=0, to="9^9^9^9")


@pytest.mark.parametrize("text", ["1/3", "-2e40/7", "1e-30/7", "0", "1000"])
def test_the_printed_disc_contains_the_ball(text):
    numerator, _, denominator = text.partition("/")
    value = acb(arb(numerator), 3 * arb(numerator)) / int(denominator or 1)
    disc = Disc.around(value, 20)
    centre = acb(arb(str(disc.re)), arb(str(disc.im)))
    assert not abs(centre - value) > arb(str(disc.radius))
    assert not arb(str(disc.radius)) > abs(value) * 1e-20


def test_the_command_gives_json_and_a_picture(command, tmp_path):
    problem = tmp_path / "log.toml"
    problem.write_text('variables = ["x"]\n[matrices]\nx = [[0, "1/x"], [0, 0]]')
    code, output, _ = command(
        *("evaluate", problem, "--from", "x=1", "--values", "0,1", "--via", "x=I", "--to", "x=-2"),
        *("--digits", 30, "--format", "json", "--plot", tmp_path / "path.png"),
    )
    value = json.loads(output)["values"][0]
    assert code == 0
    assert (
        abs(mpmath.mpc(value["re"], value["im"]) - mpmath.log(-2)) < float(value["radius"]) < 1e-30
    )
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")


def test_the_singular_locus_is_drawn_for_two_variables(command, tmp_path):
    assert command("singular-locus", example("appell_f4"), "--plot", tmp_path / "f4.svg")[0] == 0
    assert "x^2 - 2*x*y" in (tmp_path / "f4.svg").read_text()
    code, _, message = command("singular-locus", example("triangle"), "--plot", tmp_path / "t.svg")
    assert (code, "two variables" in message) == (2, True)


def test_a_large_matrix_is_drawn_cell_by_cell(tmp_path):
    rows = [[f"{i + 1}/x" if i >= j else 0 for j in range(4)] for i in range(4)]
    system = dmodbridge.pfaffian_system({"x": rows})
    evaluate(system, start=1, to=2, digits=4).plot(tmp_path / "matrix.svg")
    drawn = (tmp_path / "matrix.svg").read_text()
    assert drawn.count("column") == 4
    assert "<!--  16 -->" in drawn  # The last entry is x^4.


def test_a_loop_through_a_thousand_decades_of_growth_is_the_identity():
    problem = ideal("(x^2*dx + 5)*((x - 3)*dx + 3*x^5)", "x")
    loop = evaluate(problem, start=1, via=["3-I", 4, "3+I"], to=1, digits=10)
    assert all(
        x.contains(k) and x.rad() < 1e-10 for x, k in zip(loop.values, (1, 0, 0, 1), strict=True)
    )
