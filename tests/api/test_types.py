import runpy
import subprocess
import sys

from known import ROOT

PROGRAM = ROOT / "tests" / "api" / "typed_program.py"


def test_a_users_program_runs_and_passes_strict_mypy(tmp_path):
    assert runpy.run_path(PROGRAM)["system"].rank == 2
    # As for an installed package, only the user's own file is reported on.
    strict = ["--strict", "--follow-imports=silent", f"--cache-dir={tmp_path}", PROGRAM]
    done = subprocess.run([sys.executable, "-m", "mypy", *strict], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stdout.decode()
