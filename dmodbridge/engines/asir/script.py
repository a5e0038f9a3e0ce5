"""The text that Asir is sent, and the part of its replies that all tasks share."""

from collections.abc import Iterable, Sequence

from dmodbridge.algebra import LeftIdeal
from dmodbridge.engines.asir.installation import INSTALL_HINT
from dmodbridge.engines.reply import Reply
from dmodbridge.engines.wire import Wire, header
from dmodbridge.errors import EngineUnavailableError


def script(driver: str, function: str, *arguments: str) -> str:
    """A whole script: one call into a file of backends/asir, which a warm engine loads once."""
    listed = ",\n  ".join(arguments)
    return (
        header("//", "asir", "asir -quiet -norc -f FILE </dev/null")
        + f'import("./{driver}")$\n{function}(\n  {listed})$\ndmb_done()$\nend$\n'
    )


def weyl_script(ideal: LeftIdeal, function: str, *arguments: str, driver: str = "weyl.rr") -> str:
    """A call with the generators, the variables, their derivatives and any further arguments."""
    wire = Wire(ideal.field)
    operators = vector(map(wire.operator, ideal.generators), ",\n   ")
    return script(
        driver, function, operators, vector(wire.variables), vector(wire.derivatives), *arguments
    )


def vector(entries: Iterable[object], separator: str = ", ") -> str:
    return f"[{separator.join(map(str, entries))}]"


def with_helpers(output: str) -> str:
    """The reply of a driver that needs mt_mm, unless it is the list `missing`."""
    if not output.startswith("missing "):
        return output
    names: Sequence[str] = Reply(output).items("missing")
    raise EngineUnavailableError(
        f"Risa/Asir needs {', '.join(names)} under OpenXM_HOME for this, and cannot find or run "
        f"{'it' if len(names) == 1 else 'them'}. {INSTALL_HINT}"
    )


def driver_call(
    ideal: LeftIdeal, function: str, weight: Sequence[int] | None = None, driver: str | None = None
) -> str:
    arguments = [] if weight is None else [vector(weight)]
    return weyl_script(ideal, function, *arguments, driver=driver or "weyl.rr")
