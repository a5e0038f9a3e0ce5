"""The compiled kernels against Python's own integers, in every form that the processor has."""

import pickle
import random
from array import array

import pytest

from dmodbridge.algebra import FunctionField
from dmodbridge.algebra.notation import MATHEMATICA
from dmodbridge.algebra.packed import PackedFunction
from dmodbridge.errors import InputError
from dmodbridge.formats.expressions import parse_function
from dmodbridge.modular import sampler
from dmodbridge.modular._circuits import Circuit
from dmodbridge.modular._interpolation import Tables
from dmodbridge.modular.coordinates import Coordinates
from dmodbridge.modular.elimination import SparseRows
from dmodbridge.modular.evaluation import Quotients, terms_of
from dmodbridge.modular.primes import random_primes
from dmodbridge.modular.programs import FIRST, FORM_VARIABLE, FORMS, ModularProgram, kernel_form
from dmodbridge.modular.reconstruction import reconstruct, reconstruct_packed
from dmodbridge.modular.replay import Replay
from dmodbridge.modular.samples import SampleBlock
from dmodbridge.modular.sampling import Sampling

# The largest prime that vector instructions take is the hardest for their bounds.
PRIMES = [101, 2**31 - 1, 2**50 - 27, 2**63 - 25]


@pytest.fixture(params=FORMS)
def form(request, monkeypatch):
    monkeypatch.setenv(FORM_VARIABLE, request.param)


def residue(rng, prime):
    """Often one of the extremes, of either way to centre it."""
    return rng.choice([rng.randrange(prime), prime - 1, prime // 2, prime // 2 + 1])


@pytest.mark.parametrize("prime", PRIMES)
@pytest.mark.parametrize("seed", range(5))
def test_a_random_program(form, prime, seed):
    rng, circuit = random.Random(seed), Circuit(0, 6)
    points = [[residue(rng, prime) for _ in range(6)] for _ in range(rng.randint(1, 40))]
    values, poles = [[0, 1, *point] for point in points], set()
    for _ in range(150):
        nodes = range(FIRST, len(values[0]))
        if rng.random() < 0.1:
            circuit.negated_inverse(node := rng.choice(nodes))
            circuit.stage += 1
            poles |= {k for k, row in enumerate(values) if not row[node]}
            new = [-pow(row[node] or 1, -1, prime) for row in values]
        else:
            count = rng.choice([1, 2, 11, 12, 50])
            # Equal terms make all rounding errors point the same way.
            left, right = (rng.choices(rng.choice([nodes, nodes[:1]]), k=count) for _ in "ab")
            circuit.sum(left, right)
            new = [sum(row[a] * row[b] for a, b in zip(left, right, strict=True)) for row in values]
        for row, value in zip(values, new, strict=True):
            row.append(value % prime)
    whole = pickle.loads(pickle.dumps(ModularProgram(circuit, range(len(values[0])), 6)))
    found = whole.run(SampleBlock.of(points), prime)
    assert [row and list(row) for row in found] == [
        None if k in poles else row for k, row in enumerate(values)
    ]
    some = rng.sample(range(len(values[0])), 4)
    part = whole.only(some).run(SampleBlock.of(points), prime)
    assert all(list(part[k]) == [values[k][j] for j in some] for k in found.lucky())


@pytest.mark.parametrize("prime", PRIMES[1:])
@pytest.mark.parametrize("size", [1, 31, 33, 200, 777])
def test_coefficients_from_power_sums(form, prime, size):
    rng = random.Random(size)
    nodes, wanted = rng.sample(range(1, prime), size), [residue(rng, prime) for _ in range(size)]
    sums, terms = [], wanted
    for _ in range(size + 1):
        terms = [term * node % prime for term, node in zip(terms, nodes, strict=True)]
        sums.append([sum(terms) % prime])
    for spare, outcome in ((sums[-1], 0), ([(sums[-1][0] + 1) % prime], 2)):
        first, places = array("I", [0]), array("I", range(size + 1))
        tables = Tables(array("Q", [0, size]), places, array("I", [1]), True, prime, kernel_form())
        tops, ones = SampleBlock.of([*sums[:-1], spare]), SampleBlock.of([[1]] * (size + 1))
        tables.fill(first, tops, first, ones, first * (size + 1), places)
        assert tables.solve(first, array("Q", nodes)) == outcome
        assert list(tables.row(0, 0)) == wanted


def test_an_unknown_form_is_refused(monkeypatch):
    monkeypatch.setenv(FORM_VARIABLE, "mmx")
    with pytest.raises(InputError, match="must be one of portable, avx2"):
        kernel_form()


FIELD = FunctionField(("x", "y"), ("a_1",))
x, y, a = map(FIELD, FIELD.symbols)
FUNCTIONS = [
    (x + 2 * y - a + 3) ** 9 / (6 * x**2 * (x * y - 1) * (2 * a - 3) ** 2),
    -((x + 2 * y - a + 3) ** 9) / (6 * x**2 * (x * y - 1) * (2 * a - 3) ** 2),
    (10**40 * x - y + 1) ** 2 / (7 - 3 * y),
    -1 / (x * (x + y)),
    -x * y / 3,
    x**2 - y - 1,
    FIELD(-1),
]


def compiled(functions):
    """A box with vector instructions, whose replay only passes the functions on."""
    tables = Quotients([(terms_of(f.numerator), terms_of(f.denominator)) for f in functions])
    targets = SparseRows({0: slot} for slot in range(len(functions)))
    return Coordinates(tables, Replay(SparseRows(), targets, [1] * len(functions), 101))


def test_packed_functions_are_spelled_as_what_they_are(form):
    found = reconstruct_packed(compiled(FUNCTIONS), FIELD.ring, Sampling(), None)
    for packed, known in zip(
        (PackedFunction(FIELD, each) for each in found), FUNCTIONS, strict=True
    ):
        assert parse_function(str(packed), FIELD) == known
        assert parse_function(packed.render(MATHEMATICA).replace("$", "_"), FIELD) == known
        assert (
            parse_function(packed.render_product(MATHEMATICA, ["x"]).replace("$", "_"), FIELD)
            == known * x
        )
        assert packed == known == pickle.loads(pickle.dumps(packed))


def test_a_pruned_run_resumes_from_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.setattr(sampler, "_PRUNING_PAYS", (1, 1))
    box, sampling = compiled(FUNCTIONS), Sampling(checkpoint=tmp_path)
    expected = [(f.numerator, f.denominator) for f in FUNCTIONS]
    assert reconstruct(box, FIELD.ring, sampling, fingerprint="a") == expected
    stored = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(sampler, "_timed", None)
    assert reconstruct(box, FIELD.ring, sampling, fingerprint="a") == expected
    assert len(stored) > 2 and stored == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_functions_that_agree_only_modulo_the_first_prime():
    prime = next(random_primes("reconstruction", 0, bits=50))
    functions = [x / (y + 1), (x + prime) / (y + 1)]
    assert reconstruct(compiled(functions), FIELD.ring) == [
        (f.numerator, f.denominator) for f in functions
    ]
