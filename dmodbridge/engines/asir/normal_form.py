"""The normal form from mt_mm's `moser_reduction`: it finds a simple pole, we shift exponents."""

from dataclasses import replace

from dmodbridge.algebra import LeftIdeal, Matrix, PfaffianSystem, RationalFunction
from dmodbridge.connections.laurent import pole_order
from dmodbridge.connections.normal_form import IrregularError, local_form
from dmodbridge.engines.asir.script import script, vector, with_helpers
from dmodbridge.engines.reply import reading
from dmodbridge.engines.routes import Context, Route
from dmodbridge.engines.wire import Wire
from dmodbridge.errors import CertificateError, UnsettledError
from dmodbridge.tasks.components import symbols_for
from dmodbridge.tasks.normal_form import NormalForm, hyperplane_of
from dmodbridge.tasks.questions import Question


def render(matrix: Matrix, variable: str) -> str:
    field, wire = matrix.field, Wire(matrix.field)

    def entry(value: RationalFunction) -> str:
        above, below = (wire.polynomial(field(p)) for p in (value.numerator, value.denominator))
        return above if below == "1" else f"({above})/({below})"

    rows = vector((vector(map(entry, row)) for row in matrix), ",\n   ")
    return script("moser.rr", "dmb_moser", rows, wire.variables[field.index(variable)])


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
    if isinstance(problem, PfaffianSystem):
        system, basis = problem, symbols_for(problem)
    else:
        pfaffian = context.ask("pfaffian", problem)
        system, basis = pfaffian.system, pfaffian.basis
    system, variable = plane.local_system(system), plane.variable
    matrix = system.matrices[variable]
    gauge = Matrix.identity(system.field, system.rank)
    if pole_order(matrix, variable):
        gauge = parse(matrix, variable, context.run(render(matrix, variable)))
        system = system.gauge(gauge)
    if (order := pole_order(system.matrices[variable], variable)) > 1:
        raise IrregularError(str(plane), order)
    form = local_form(system, variable)
    form = replace(form, gauge=gauge @ form.gauge, inverse=form.inverse @ gauge.inverse())
    return NormalForm.of(plane, form, basis)


ROUTE = Route(_solve, accepts=(LeftIdeal, PfaffianSystem), parameters="slow")
