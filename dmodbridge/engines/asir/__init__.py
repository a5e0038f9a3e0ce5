"""Risa/Asir, through its built-in Weyl algebra and the package mt_mm."""

from dmodbridge.engines.asir.installation import (
    INSTALL_HINT,
    prepare_environment,
    programs_in_home,
)
from dmodbridge.runners.program import REPLY_FILE, Program

PROGRAM = Program(
    name="asir",
    title="Risa/Asir",
    variable="DMODBRIDGE_ASIR",
    executable="asir",
    install_hint=INSTALL_HINT,
    arguments=("-quiet", "-norc"),
    prelude=f'ctrl("no_debug_on_error", 1)$ import("./reply.rr")$ DmbReplyFile = "{REPLY_FILE}"$\n',
    script_file="request.rr",
    request='load("./request.rr")$\nprint("{head}" + "{tail}", 2)$',
    greeting="dmb_line(version())$\ndmb_done()$\nend$\n",
    # Earlier versions have a fault in nd_weyl_gr, for which mt_mm refuses them too.
    minimum_version="20221128",
    # Asir goes on after a syntax error, and mt_mm after a helper program has failed.
    error_pattern=r"^.*\n?return to toplevel|^.*syntax error|^.*: (fatal )?error: |^sh: ",
    candidates=programs_in_home,
    environment=prepare_environment,
)
