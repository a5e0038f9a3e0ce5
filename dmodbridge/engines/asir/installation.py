"""Finding the user's OpenXM installation, and the environment in which its Asir runs.

Libraries come from the installation around the program, or from OpenXM_HOME if the program is a
wrapper script. Paths may have spaces. The user's .asirrc and ASIR_CONFIG are not read. Asir works
in a private temporary folder, which also holds its sockets.

Libraries have no version, so each task looks for what it needs:

- Every task needs the C preprocessor `cpp`, or bin/ox_cpp.
- `integrate`, `weyl-closure` and `annihilator` need nk_restriction.rr and nn_ndbf.rr in
  lib/asir-contrib.
- Whatever uses mt_mm needs lib/asir-contrib/mt_mm.rr, lib/asir/ox_launch, lib/asir/ox_pari with the
  PARI library, and bin/mt_mm_bin/rank_check_ff.
- `restrict` and integrals need `mt_mm.restriction_to_pt_`, which dates from March 2023.
"""

import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path

from dmodbridge.errors import EngineUnavailableError

HOME_VARIABLE = "OpenXM_HOME"
CPP_FOLDERS = ("/lib", "/usr/bin")
"""Where Asir looks for the C preprocessor before PATH."""
INSTALL_HINT = (
    "Risa/Asir is part of OpenXM (non-commercial licence), which you install yourself from "
    "www.openxm.org. Then set OpenXM_HOME to its folder, or put asir on PATH, or name it in "
    "DMODBRIDGE_ASIR."
)


def programs_in_home() -> Iterator[Path]:
    if home := os.environ.get(HOME_VARIABLE):
        yield Path(os.path.expanduser(home), "bin", "asir")


def home_of(program: Path) -> Path | None:
    """The installation around a program, else OpenXM_HOME. A wrapper script may have none."""
    named = (path.parent.parent.absolute() for path in programs_in_home())
    folders = (*program.resolve().parents[:3], *named)
    return next((folder for folder in folders if (folder / "lib" / "asir").is_dir()), None)


def prepare_environment(program: Path, scratch: Path) -> Mapping[str, str]:
    """Link the installation into the private folder, and return the variables that lead there.

    Asir puts its paths into shell commands unquoted, so it gets only plain relative ones.
    """
    home = home_of(program)
    if home is None:
        return {"HOME": "."}
    path = os.pathsep.join([*CPP_FOLDERS, *os.get_exec_path()])
    if not shutil.which("cpp", path=path) and not (home / "bin" / "ox_cpp").exists():
        raise EngineUnavailableError(
            "Risa/Asir reads every file through the helper program cpp, which was not found. "
            "Install the C preprocessor (on Debian, the package cpp)."
        )
    (scratch / "openxm").symlink_to(home)
    return {
        HOME_VARIABLE: "openxm",
        "ASIR_LIBDIR": "openxm/lib/asir",
        "ASIR_CONTRIB_DIR": "openxm/lib/asir-contrib",
        "ASIRLOADPATH": "openxm/lib/asir-contrib",
        "HOME": ".",
    }
