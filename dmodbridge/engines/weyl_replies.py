"""The replies to questions about an ideal, which the drivers of all engines give in one form."""

from collections.abc import Sequence

from dmodbridge.algebra import (
    FunctionField,
    LeftIdeal,
    Matrix,
    Operator,
    PfaffianSystem,
    PolynomialIdeal,
    RationalFunction,
)
from dmodbridge.algebra.operators import symbol_field
from dmodbridge.engines.reply import Reply, malformed, reading
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import InputError, LimitError, NoAnswerError
from dmodbridge.tasks.b_function import BFunction, b_function_field
from dmodbridge.tasks.characteristic import Characteristic
from dmodbridge.tasks.groebner import GroebnerBasis
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question
from dmodbridge.tasks.rank import Rank
from dmodbridge.tasks.singular_locus import SingularLocus
from dmodbridge.tasks.weyl_closure import WeylClosure

# Engines keep a monomial's weight in 32 bits, and do not always notice when it overflows.
LARGEST_WEIGHT = 100_000
INFINITE_CLOSURE = "the rank is infinite, and the Weyl closure needs a finite one"


def engine_weight(question: Question) -> Sequence[int]:
    """The question's weight, in whole numbers that an engine can hold."""
    weight = question.integer_weight
    if weight is None:
        raise InputError(f"{question.task} needs --weight")
    if max(map(abs, weight)) > LARGEST_WEIGHT:
        raise LimitError(f"--weight: in whole numbers, it is past the limit of {LARGEST_WEIGHT}")
    return weight


def parse_rank(question: Question, output: str) -> Rank:
    """Read a reply that says `infinite` or `rank N`."""
    with reading(output) as reply:
        return Rank(None if reply.flag("infinite") else reply.integer("rank"))


def parse_characteristic(question: Question, output: str) -> Characteristic:
    """The list `ideal`, a reduced basis, and `dimension N`."""
    field = question.ideal.field
    with reading(output) as reply:
        basis = list(map(Wire(field).read_symbol, reply.items("ideal")))
        dimension = reply.integer("dimension", least=-1)
    return Characteristic(PolynomialIdeal(symbol_field(field), basis, reduced=True), dimension)


def parse_singular_locus(question: Question, output: str) -> SingularLocus:
    """The list `ideal`, any generators."""
    field = question.ideal.field
    with reading(output) as reply:
        generators = list(map(Wire(field).read_polynomial, reply.items("ideal")))
    return SingularLocus(PolynomialIdeal(field, generators))


def parse_groebner(question: Question, output: str) -> GroebnerBasis:
    """The list `basis` and, if there is a weight, the list `initial`."""
    with reading(output) as reply:
        basis = _operators(question, reply, "basis")
        initial = None if question.weight is None else _operators(question, reply, "initial")
    return GroebnerBasis.of(question.ideal.field, basis, initial)


def parse_initial(question: Question, output: str) -> LeftIdeal:
    """The list `initial`, a reduced basis."""
    with reading(output) as reply:
        return LeftIdeal(question.ideal.field, _operators(question, reply, "initial"))


def parse_b_function(question: Question, output: str) -> BFunction:
    field = question.ideal.field
    with reading(output) as reply:
        return BFunction(read_coefficients(reply, field, b_function_field(field)))


def read_coefficients(
    reply: Reply, field: FunctionField, target: FunctionField
) -> RationalFunction:
    """The list `coefficients`, of 1, s, s² and so on, as a polynomial over `target`."""
    texts = reply.items("coefficients")
    coefficients = list(map(Wire(field).read_function, texts))
    if not texts or any(value.free_symbols() & set(field.variables) for value in coefficients):
        raise malformed("coefficients that depend on the parameters alone", ", ".join(texts))
    return target.dot((target(value), target.monomial([k])) for k, value in enumerate(coefficients))


def read_generators(reply: Reply, field: FunctionField) -> LeftIdeal:
    """The list `generators`."""
    return LeftIdeal(field, map(Wire(field).read_operator, reply.items("generators")))


def parse_weyl_closure(question: Question, output: str) -> WeylClosure:
    """Read a reply that says `infinite`, or lists a reduced `basis`."""
    with reading(output) as reply:
        basis = None if reply.flag("infinite") else _operators(question, reply, "basis")
    if basis is None:
        raise NoAnswerError(INFINITE_CLOSURE)
    return WeylClosure(LeftIdeal(question.ideal.field, basis))


def parse_pfaffian(question: Question, output: str) -> Pfaffian:
    """`infinite`, or the list `basis` and, for each variable, the list `matrix`, row by row."""
    with reading(output) as reply:
        answer = None if reply.flag("infinite") else _pfaffian(question, reply)
    if answer is None:
        raise NoAnswerError("the rank is infinite, so there is no Pfaffian system")
    return answer


def _pfaffian(question: Question, reply: Reply) -> Pfaffian:
    field = question.ideal.field
    wire = Wire(field)
    basis = _operators(question, reply, "basis")
    if basis and basis[0] != 1:
        raise malformed("a basis that starts with 1", str(basis[0]))
    rank = len(basis)
    # Engines list the monomials in different orders. Users see 1, dx, dy, dx², dx·dy, ...
    order = sorted(range(rank), key=lambda i: (basis[i].order, [-k for k in max(basis[i].terms)]))
    matrices = {}
    for name in field.variables:
        entries = list(map(wire.read_function, reply.items("matrix", rank * rank)))
        matrices[name] = Matrix(field, ([entries[i * rank + j] for j in order] for i in order))
    return Pfaffian(PfaffianSystem(field, matrices, rank), tuple(basis[i] for i in order))


def _operators(question: Question, reply: Reply, key: str) -> list[Operator]:
    operators = list(map(Wire(question.ideal.field).read_operator, reply.items(key)))
    if not all(operators):
        raise malformed(f"nonzero operators in '{key}'", "0")
    return operators
