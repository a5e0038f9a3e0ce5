"""Which common flags matter to which task, so that its `--help` lists only those.

The route tables say the same, but are too slow to import for every command. A test compares them.
"""

from dmodbridge.engines import BACKENDS, NATIVE

_ENGINES = tuple(name for name in BACKENDS if name != NATIVE)
_FEWER_BACKENDS = {
    **dict.fromkeys(("characteristic", "bernstein-sato", "integrate"), _ENGINES),
    **dict.fromkeys(
        ("masters", "reduce", "eigenring", "epsilon-form", "solve", "evaluate"), (NATIVE,)
    ),
    "landau": (NATIVE, "singular", "macaulay2"),
    "normal-form": (NATIVE, "asir"),
}
_NEVER_AN_ENGINE = {"masters", "reduce"}
"""The other native tasks ask questions on the way that an engine may have to answer."""
_SAMPLING = {
    *("landau", "reduce", "pfaffian", "epsilon-form", "solve", "evaluate", "picard-fuchs"),
    *("series", "normal-form", "restrict", "rational-solutions", "eigenring"),
}
_NO_MATRICES = {"landau", "masters", "reduce", "annihilator", "bernstein-sato"}
_NO_FAMILIES = {"annihilator"}


def backends_of(task: str) -> tuple[str, ...]:
    """Those that answer it for some kind of problem, in the order in which they are tried."""
    return _FEWER_BACKENDS.get(task, BACKENDS)


def takes_matrices(command: str) -> bool:
    return command not in _NO_MATRICES


def takes_families(command: str) -> bool:
    return command not in _NO_FAMILIES


def unused_flags(task: str) -> set[str]:
    """The common flags that the task's command accepts, but has no use for."""
    is_used = {
        "--backend": len(backends_of(task)) > 1,
        "--show-script": backends_of(task) != (NATIVE,),
        "--runner": task not in _NEVER_AN_ENGINE,
        "--checkpoint": task in _SAMPLING,
        "--scheduler": task in _SAMPLING,
        "--family": takes_families(task),
        "--variables": takes_families(task) or takes_matrices(task),
    }
    return {flag for flag, used in is_used.items() if not used}
