"""The end of a command's `--help`: examples, and the page of the manual to read."""

_COMMANDS_OF_PAGE = {
    "how-to/evaluate": ("evaluate",),
    "how-to/formula": ("solve",),
    "how-to/describe-a-family": ("masters",),
    "how-to/reduce": ("reduce", "pfaffian"),
    "how-to/canonical-basis": ("epsilon-form",),
    "how-to/singularities": ("landau",),
    "how-to/function": ("annihilator",),
    "how-to/integral": ("integrate", "picard-fuchs"),
    "how-to/series": ("series", "fan"),
    "how-to/limit": ("restrict",),
    "how-to/cross-check": ("check", "rerun"),
    "how-to/install": ("doctor", "install-engines"),
    "how-to/containers": ("images",),
    "reference/operators": (
        *("rank", "singular-locus", "characteristic", "groebner", "b-function"),
        *("weyl-closure", "rational-solutions", "eigenring"),
    ),
    "reference/series": ("indicial",),
    "reference/functions": ("bernstein-sato",),
    "reference/limits": ("normal-form",),
}


def epilog(command: str, *examples: str) -> str:
    """An example is a command line without the program's name."""
    lines = "".join(f"  dmodbridge {example}\n" for example in examples)
    pages = (page for page, commands in _COMMANDS_OF_PAGE.items() if command in commands)
    manual = "".join(f"\nIn the manual: docs/{page}.md" for page in pages)
    return f"\b\nExample{'s' * (len(examples) > 1)}:\n{lines}{manual}"
