"""Where a script runs: in a warm local process, or in a warm container."""

from dmodbridge.runners.pool import RUNNERS, close_all, locate, run_script
from dmodbridge.runners.program import Program, Transcript

__all__ = ["RUNNERS", "Program", "Transcript", "close_all", "locate", "run_script"]
