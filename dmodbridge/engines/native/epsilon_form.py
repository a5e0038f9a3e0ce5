"""The ε-form of the system that `pfaffian` gives."""

from dmodbridge.engines.routes import Context, Route
from dmodbridge.epsilon.block_by_block import epsilon_form
from dmodbridge.epsilon.obstacles import Obstacle, listed
from dmodbridge.epsilon.rationalising import advice
from dmodbridge.errors import NoAnswerError, UnsettledError
from dmodbridge.formats.documents import brief, to_text
from dmodbridge.problems import inner_names
from dmodbridge.tasks.answers.answer import Basis
from dmodbridge.tasks.epsilon_form import FORMS, EpsilonForm, parameter_of
from dmodbridge.tasks.pfaffian import Pfaffian
from dmodbridge.tasks.questions import Question

_FORMS_HINT = f"{FORMS.flag} allows one-forms that are no dlog over Q"


def _solve(question: Question, context: Context) -> EpsilonForm:
    parameter, source = parameter_of(question), context.ask("pfaffian", question.problem)
    try:
        found = epsilon_form(
            source.system,
            parameter,
            any_forms=question.has(FORMS),
            seed=context.seed,
            progress=lambda done, total: context.progress("blocks", done, total),
        )
    except Obstacle as obstacle:
        message = _refusal(obstacle, source.basis, parameter)
        if obstacle.ramified:
            context.progress("trying changes of variables", 0, None)
            message += ". " + _advice(question, source, obstacle, context.seed)
        elif obstacle.irrational and len(source.variables) == 1:
            message += f". {_FORMS_HINT}"
        raise (NoAnswerError if obstacle.proven else UnsettledError)(message) from None
    caveat = "the equation holds the forms besides the letters: they are no dlog over Q"
    return EpsilonForm(
        parameter,
        tuple(found.letters),
        tuple(found.letters.values()),
        found.gauge,
        source.basis,
        source.system,
        tuple(found.forms),
        tuple(found.forms.values()),
        context.seed,
        notes=(*source.notes, *[caveat] * bool(found.forms)),
    )


def _refusal(obstacle: Obstacle, basis: Basis, parameter: str) -> str:
    verdict = (
        "there is no rational ε-form (proven)"
        if obstacle.proven
        else "no rational ε-form was found (not proven)"
    )
    return f"{verdict}: {_about_block(obstacle, basis, parameter)}"


def _about_block(obstacle: Obstacle, basis: Basis, parameter: str) -> str:
    elements = (basis[i] for i in obstacle.block)
    names = (f"j({','.join(map(str, e))})" if type(e) is tuple else to_text(e) for e in elements)
    numbers = ", ".join(str(i + 1) for i in obstacle.block)
    block = f"row{'s' * (len(obstacle.block) > 1)} {numbers} ({brief(', '.join(names), 300)})"
    return f"in the block of {block}, {obstacle.explained(parameter)}"


def _advice(question: Question, source: Pfaffian, obstacle: Obstacle, seed: int) -> str:
    system, basis, parameter = source.system, source.basis, parameter_of(question)
    taken = {*question.declared.symbols, *inner_names(question.problem)}
    found = advice(system, obstacle, parameter, taken, seed)
    if found is None:
        points = listed(obstacle.all_ramified)
        return (
            "No change of variables was found that makes all exponents whole. All blocks together "
            f"have fractions at {points}"
        ) + "; on a line, four such points are too many" * (len(system.field.variables) == 1)
    text = ",".join(f"{name}={value}" for name, value in found.change.items()).replace(" ", "")
    if found.remaining is None:
        return f'Adding --change "{text}" gives one; that was tried'
    start = f'Adding --change "{text}" makes the exponents whole, but then, '
    hint = found.remaining.irrational and len(system.field.variables) == 1
    return start + _about_block(found.remaining, basis, parameter) + f". {_FORMS_HINT}" * hint


ROUTE = Route(_solve, accepts=(object,))
