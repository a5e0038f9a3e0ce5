import pytest
from hypothesis import HealthCheck, settings

from dmodbridge import cli

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def command(capsys):
    """Runs a command line in this process, so engines stay warm: (exit code, stdout, stderr)."""

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert "internal error" not in captured.err + captured.out
        return code, captured.out, captured.err

    return run
