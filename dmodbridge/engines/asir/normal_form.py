"""The normal form from mt_mm's `moser_reduction`: it finds a simple pole, we shift exponents."""

from dataclasses import replace
from random import Random

from dmodbridge.algebra import LeftIdeal, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.connections.components import symbols_for
from dmodbridge.connections.laurent import pole_order
from dmodbridge.connections.normal_form import IrregularError, local_form
from dmodbridge.connections.spectrum import Conjugates
from dmodbridge.engines.asir.script import script, vector, with_helpers
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import CertificateError, UnsettledError
from dmodbridge.modular.points import generic_values
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.normal_form import ExponentsModuloIntegers, NormalForm, hyperplane_of
from dmodbridge.tasks.questions import Question


def render(matrix: Matrix, variable: str, function: str = "dmb_moser") -> str:
    field, wire = matrix.field, Wire(matrix.field)

    def entry(value: RationalFunction) -> str:
        above, below = (wire.polynomial(field(p)) for p in (value.numerator, value.denominator))
        return above if below == "1" else f"({above})/({below})"

    rows = vector((vector(map(entry, row)) for row in matrix), ",\n   ")
    return script("moser.rr", function, rows, wire.variables[field.index(variable)])


def parse(matrix: Matrix, variable: str, output: str) -> Matrix:
    """The gauge, once it is seen to give the matrix that comes with it."""
    wire, size = Wire(matrix.field), matrix.height
    with reading(with_helpers(output)) as reply:
        if reply.flag("endless"):
            raise UnsettledError(
                "Asir's moser_reduction was stopped: it does not end on every matrix"
            )
        lists = [reply.items(key, size * size) for key in ("matrix", "gauge")]
    reduced, gauge = (
        Matrix(matrix.field, (map(wire.read_function, e[i * size :][:size]) for i in range(size)))
        for e in lists
    )
    if gauge.rank() < size or gauge @ reduced != matrix @ gauge - gauge.diff(variable):
        raise CertificateError("the gauge does not give the reduced matrix")
    return gauge


def _solve(question: Question, context: Context) -> NormalForm:
    plane, problem = hyperplane_of(question), question.problem
    basis: Basis
    if isinstance(problem, PfaffianSystem):
        system, basis = problem, symbols_for(problem)
    else:
        pfaffian = context.ask("pfaffian", problem)
        system, basis = pfaffian.system, pfaffian.basis
    system, variable = plane.local_system(system), plane.variable
    matrix = system.matrices[variable]
    gauge = Matrix.identity(system.field, system.rank)
    if has_pole := pole_order(matrix, variable):
        gauge = parse(matrix, variable, context.run(render(matrix, variable)))
        system = system.gauge(gauge)
    if (order := pole_order(system.matrices[variable], variable)) > 1:
        raise IrregularError(str(plane), order)
    form = local_form(system, variable)
    form = replace(form, gauge=gauge @ form.gauge, inverse=form.inverse @ gauge.inverse())
    answer = NormalForm.of(plane, form, basis)
    if has_pole and context.comparing:
        theirs = ExponentsModuloIntegers(
            _spectrum(system.matrices[variable], variable, context), plane.field
        )
        if difference := theirs._difference(answer):
            raise CertificateError(f"Asir's own eigenvalues differ: {difference}")
    return answer


def _spectrum(matrix: Matrix, variable: str, context: Context) -> dict[Conjugates, int]:
    """The eigenvalues of the residue by Asir alone, since our shifts serve both routes."""
    others = [name for name in matrix.field.variables if name != variable]
    on_line = matrix.substitute(generic_values(others, Random(context.seed)))
    wire, found = Wire(matrix.field), {}
    with reading(context.run(render(on_line, variable, "dmb_exponents"))) as reply:
        for _ in range(reply.integer("factors")):
            *lower, top = map(wire.read_function, reply.items("coefficients"))
            found[Conjugates(tuple(value / top for value in lower))] = reply.integer("power")
    return found


def _at_a_root(question: Question) -> str | None:
    return (
        "the roots of a polynomial are for the native backend"
        if hyperplane_of(question).root
        else None
    )


ROUTE = Route(
    _solve,
    declines=_at_a_root,
    accepts=(LeftIdeal, PfaffianSystem),
    parameters="slow",
    confirms="the exponents modulo the integers",
)
