import mpmath
import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def high_precision():
    with mpmath.workdps(60), ctx.workprec(300):
        yield
