"""What a task's routes can reach, read from their code: engines, other tasks, and sampling."""

import dis
from collections.abc import Iterator
from dataclasses import is_dataclass
from functools import cache, partial
from inspect import unwrap
from types import CodeType, FunctionType, MethodType, ModuleType

from dmodbridge.engines import BACKENDS, NATIVE, routes_of
from dmodbridge.engines.native.sampling import sampling_in
from dmodbridge.tasks import SUMMARIES

_ENGINES = "dmodbridge.engines."


def backends_with_answers(task):
    return tuple(b for b in BACKENDS if any(not r.checks_only for r in routes_of(b, task)))


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _named_by(function):
    """The globals that a function uses, what it imports, and what it has captured."""
    yield from (cell.cell_contents for cell in function.__closure__ or ())
    for code in _codes(function.__code__):
        yield from (function.__globals__.get(name) for name in code.co_names)
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME":
                module = step.argval
            elif step.opname == "IMPORT_FROM":
                yield getattr(__import__(module, fromlist=[step.argval]), step.argval)


def _functions_below(start):
    """Only the package `engines` is given a route's context, so the search stays within it."""
    seen, waiting = {}, [start]
    while waiting:
        if id(found := waiting.pop()) in seen:
            continue
        seen[id(found)] = found
        if isinstance(found, partial):
            waiting += [found.func, *found.args, *found.keywords.values()]
        elif isinstance(found, MethodType):
            waiting += [found.__func__, found.__self__]
        elif isinstance(found, ModuleType):
            waiting += vars(found).values() if found.__name__.startswith(_ENGINES) else ()
        elif not str(getattr(found, "__module__", "")).startswith(_ENGINES):
            continue
        elif isinstance(found, type):
            waiting += (getattr(m, "func", getattr(m, "fget", m)) for m in vars(found).values())
        elif is_dataclass(found):
            waiting += [type(found), *vars(found).values()]
        elif isinstance(function := unwrap(found), FunctionType):
            yield function
            waiting += _named_by(function)


@cache
def _steps(backend, task):
    """The tasks that a backend's own answer may ask for, and whether it samples by itself."""
    routes = [route for route in routes_of(backend, task) if not route.checks_only]
    functions = [function for route in routes for function in _functions_below(route.solve)]
    asking = [c for f in functions for c in _codes(f.__code__) if "ask" in c.co_names]
    asked = {word for code in asking for word in code.co_consts if word in tuple(SUMMARIES)}
    return asked, unwrap(sampling_in) in functions


def reached(task):
    """Each pair of a backend and a task that may be at work on an answer."""
    found, waiting = set(), [(backend, task) for backend in backends_with_answers(task)]
    while waiting:
        backend, name = pair = waiting.pop()
        if pair not in found:
            found.add(pair)
            for other in _steps(backend, name)[0]:
                able = backends_with_answers(other)
                waiting += [(b, other) for b in able if backend in (NATIVE, b)]
    return found


def reaches_an_engine(task):
    return any(backend != NATIVE for backend, _ in reached(task))


def reaches_sampling(task):
    return any(_steps(*pair)[1] for pair in reached(task))
