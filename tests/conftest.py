import signal
from random import Random

import pytest
from hypothesis import HealthCheck, settings

from dmodbridge import cli
from dmodbridge.algebra import FunctionField, Matrix

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A background job ignores Ctrl-C, and the commands that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def command(capsys):
    """Runs a command line in this process, so engines stay warm: (exit code, stdout, stderr)."""

    def run(*arguments):
        code = cli.run([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        assert "internal error" not in captured.err + captured.out
        return code, captured.out, captured.err

    return run


@pytest.fixture
def random_gauge():
    """A seeded dense gauge with poles and zeros where the `places` vanish."""

    def build(size, places, seed):
        chance, field = Random(seed), places[0].field

        def power():
            return chance.choice(places) ** chance.randint(-2, 1)

        def entry():
            symbol = field(chance.choice(field.symbols))
            return (chance.randint(-3, 3) + chance.randint(0, 1) * symbol) * power()

        span = range(size)
        lower = ([entry() if j < i else power() * int(i == j) for j in span] for i in span)
        upper = ([entry() if j == i + 1 else int(i == j) for j in span] for i in span)
        return Matrix(field, lower) @ Matrix(field, upper)

    return build


@pytest.fixture
def residual():
    """The lowest power of t that the terms leave in t·∂F − t·P·F and in the other equations.

    It uses only the original matrices, with a symbol for the logarithm.
    """

    def lowest(system, t, solutions, exponent=0):
        field = FunctionField(system.field.variables, (*system.field.parameters, "L"))
        x, log = field(t), field("L")
        series = Matrix.zeros(field, system.rank, solutions.rank)
        for term in solutions.terms:
            series += term.matrix.substitute({}, field) * (x**term.power * log**term.log_power)
        left = {n: series @ q.substitute({}, field) for n, q in solutions.matrices.items()}
        left[t] = (series * field(exponent) + series.diff("L")) * x.inverse()
        orders = []
        for name, matrix in system.matrices.items():
            rest = series.diff(name) + left[name] - matrix.substitute({}, field) @ series
            for entry in filter(None, (rest * x if name == t else rest).entries()):
                above, below = (
                    min(powers[field.index(t)] for powers in part.monoms())
                    for part in (entry.numerator, entry.denominator)
                )
                orders.append(int(above - below))
        return min(orders, default=10**6)

    return lowest
