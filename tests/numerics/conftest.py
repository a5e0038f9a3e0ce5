import mpmath
import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def high_precision():
    with mpmath.workdps(70), ctx.workprec(400):
        yield
