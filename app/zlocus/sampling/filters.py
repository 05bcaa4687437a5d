"""Digital noise filters, as models in z with unit DC gain."""

from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Root, irreducible_roots

LEAST_ALPHA = 1e-9
LONGEST_AVERAGE = 50


def exponential(alpha: float) -> Zpk:
    """Return the filter y(k) = α·x(k) + (1 − α)·y(k − 1). An α of 1 filters nothing."""
    if not LEAST_ALPHA <= alpha <= 1:
        raise InputError(f"The filter's α must be positive, from {LEAST_ALPHA:g} to 1.")
    weight = exact(alpha)
    return Zpk.in_z(weight, (ORIGIN,), (Root(1 - weight),))


def double_exponential(alpha: float) -> Zpk:
    """Return two equal exponential filters in series."""
    single = exponential(alpha)
    return single * single


def moving_average(length: int) -> Zpk:
    """Return the filter that takes the mean of the last `length` samples."""
    if not 1 <= length <= LONGEST_AVERAGE or length != int(length):
        raise InputError(f"The length of a moving average must be a whole number from 1 to {LONGEST_AVERAGE}.")
    count = int(length)
    _, factors = fmpq_poly([1] * count).factor()
    zeros = tuple(root for factor, _ in factors for root in irreducible_roots(factor))
    return Zpk.in_z(fmpq(1, count), zeros, (), count - 1)
