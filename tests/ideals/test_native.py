from itertools import product
from random import Random

import pytest
import sympy
from known import example

import dmodbridge
from dmodbridge import CertificateError, NoAnswerError, PfaffianSystem, UnsettledError, ideal
from dmodbridge.ideals import bases
from dmodbridge.ideals.prolongation import Prolongation


def random_system(seed):
    """Two operators whose symbols have no common zero, but which are rarely compatible."""
    random = Random(seed)

    def factor(orders):
        terms = [f"{random.randint(1, 5)}*{order}" for order in orders if random.random() < 0.7]
        return f"({' + '.join([orders[0], *terms[1:], str(random.randint(-3, 3))])})"

    right = factor(["dx", "dy"]) if seed % 2 else "1"
    first, second = factor(["θx", "a"]), factor(["dx", "x"]) + "*" + factor(["dy", "y", "θx"])
    return ideal([f"{first}*{factor(['dx', 'x'])}*{right}", f"{second}*{right}"], "x y", "a")


@pytest.mark.parametrize("seed", range(10))
def test_rank_matches_singular_on_random_systems(seed):
    problem = random_system(seed)
    expected = dmodbridge.rank(problem, backend="singular")
    if expected is None:
        with pytest.raises(UnsettledError, match="infinite"):
            dmodbridge.rank(problem, backend="native")
    else:
        assert dmodbridge.pfaffian(problem, backend="native").rank == expected


def test_a_late_integrability_condition_lowers_the_rank():
    """Janet's example: its twelve solutions show only after several prolongations."""
    assert dmodbridge.rank(ideal(["dz^2 - y*dx^2", "dy^2"], "x y z"), backend="native") == 12


def test_the_matrices_hold_for_a_closed_form():
    answer = dmodbridge.pfaffian(example("irrational_exponents"), basis="dx, θy, 1/x + dy^2")
    x, y = sympy.symbols("x y", positive=True)
    solution = (x * y) ** (1 / sympy.sqrt(2)) + x * sympy.sqrt(y)
    vector = sympy.Matrix([b.apply(solution) for b in answer.basis])
    for variable in (x, y):
        matrix = answer.matrices[variable.name].to_sympy().subs({"x": x, "y": y})
        residual = (vector.diff(variable) - matrix * vector).subs({x: 2, y: 3})
        assert residual.evalf(40, chop=True).norm() < 1e-30


@pytest.mark.parametrize(
    ("basis", "complaint"),
    [
        ("1,dx2", "4 elements are needed, but 2 were given"),
        ("1,dx1,dx2,dx3", "element 4, dx3, is a combination"),
    ],
)
def test_a_wrong_basis_is_named(basis, complaint):
    with pytest.raises(NoAnswerError, match=complaint):
        dmodbridge.pfaffian(example("triangle"), basis=basis)


def test_the_answer_does_not_depend_on_the_seed():
    assert len({dmodbridge.pfaffian(example("horn_h5"), seed=seed) for seed in range(3)}) == 1


def test_a_rank_does_not_wait_for_a_long_proof():
    """Lauricella's F_B in n variables has rank 2^n."""
    names = range(1, 5)
    euler = " + ".join(f"θx{i}" for i in names)
    operators = [f"dx{i}*({euler} + c) - (θx{i} + a{i})*(θx{i} + b{i})" for i in names]
    parameters = ["c", *(f"{stem}{i}" for stem in "ab" for i in names)]
    problem = ideal(operators, [f"x{i}" for i in names], parameters)
    assert dmodbridge.rank(problem, backend="native") == 16


def test_the_rows_of_lauricella_a_have_mixed_multipliers():
    """Each operator times each of the 2^3 mixed derivatives in the other variables will do."""
    names = range(4)
    euler = " + ".join(f"θx{i}" for i in names)
    operators = [f"dx{i}*(θx{i} + 1/{i + 2}) - ({euler} + 1/7)*(θx{i} + 1/11)" for i in names]
    prolongation = Prolongation(ideal(operators, [f"x{i}" for i in names]), Random(0))
    basis = prolongation.settle()
    assert set(basis) == set(product((0, 1), repeat=4))
    targets = [(*m[:i], 2, *m[i + 1 :]) for m in basis for i in names if m[i]]
    assert len(prolongation.seeds_for(targets, basis)) == 4 * 2**3


def test_a_large_system_that_is_not_integrable_fails_the_quick_certificate(monkeypatch):
    monkeypatch.setattr(bases, "_MOST_TERMS_PROVEN", 0)
    problem = ideal(["dx - y", "dy - x"], "x y")
    found = dmodbridge.pfaffian(problem)
    note = bases.certify_presentation(problem, found.system, found.basis, quick=True)
    assert "random point" in note
    wrong = found.system.matrices | {"y": found.system.matrices["y"] * 2}
    with pytest.raises(CertificateError, match="not integrable"):
        bases.certify_presentation(problem, PfaffianSystem(problem.field, wrong), found.basis, True)
