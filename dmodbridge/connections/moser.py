"""Moser reduction: the lowest pole order under rational gauges (arXiv:2305.01585, B.1).

Write the matrix as (A₀ + A₁x + …)/xᵖ with p > 1. By Moser's theorem, p or the rank of A₀ can be
lowered exactly when the pencil A₁ − λ, taken from the kernel of A₀ to its cokernel, is singular.
Then it maps some subspace U into a smaller one for all λ, and the shear that keeps
im A₀ + U + A₁U lowers the rank by the difference. Wong's sequence finds such a U: start
from 0, and take the preimage of A₁U under the projection until A₁ loses a dimension on it.
"""

from dmodbridge.algebra import Matrix
from dmodbridge.connections.laurent import expansion, pole_order
from dmodbridge.connections.shearing import Shearing


def lower_pole(shearing: Shearing) -> int:
    """Shear until the pole is simple or as low as it can be, and return its order.

    A scalar factor adds a multiple of A₀ to A₁, which the cokernel of A₀ does not see.
    """
    while (order := pole_order(shearing.scaled, shearing.variable)) > 1:
        leading, following = expansion(shearing.scaled, shearing.variable, range(-order, 2 - order))
        subspace = _reducing_subspace(leading, following)
        if subspace is None:
            break
        shearing.keep(subspace)
    return order


def _reducing_subspace(leading: Matrix, following: Matrix) -> Matrix | None:
    """Vectors are rows here, so maps act from the right."""
    image = leading.transpose().rref()[0]
    kernel, to_cokernel = leading.kernel(), image.kernel().transpose()
    moved = kernel @ following.transpose()
    plain, twisted = (kernel @ to_cokernel).transpose(), moved @ to_cokernel
    space = Matrix.zeros(leading.field, 0, kernel.height)
    while True:
        equations = (space @ twisted).kernel()
        if equations.height > kernel.height - space.height:
            return Matrix(leading.field, (*image, *(space @ kernel), *(space @ moved)))
        larger = (equations @ plain).kernel()
        if larger.height == space.height:
            return None
        space = larger
