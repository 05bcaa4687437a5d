"""Exact rationals, and thread-safe access to extended precision."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal

from flint import arb, ctx, fmpq

ZERO = fmpq(0)
ONE = fmpq(1)

# Irrational numbers are kept to this many bits, so that whatever is derived from them still rounds to the right float.
BITS = 160

# `trimmed` rounds a rational whose numerator or denominator has more bits than this.
_LONGEST_UNTRIMMED = 4 * BITS

_PRECISION_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work in ball arithmetic at `bits`. FLINT's setting is global, so threads take turns."""
    with _PRECISION_LOCK, ctx.workprec(bits):
        yield


def exact(number: float | str) -> fmpq:
    """Return the decimal that was written as a rational: 0.1 is 1/10, not the float nearest to it."""
    return fmpq(*Decimal(str(number)).as_integer_ratio())


def midpoint(ball: arb) -> fmpq:
    """Return the centre of a ball, or zero if the ball contains zero."""
    return ZERO if ball.contains(0) else ball.mid().fmpq()


def trimmed(number: fmpq) -> fmpq:
    """Return a short rational unchanged, and a long one rounded to twice BITS, so that calculations stay quick."""
    if number.height_bits() <= _LONGEST_UNTRIMMED:
        return number
    with precision(2 * BITS):
        return midpoint(arb(number))


def log2(number: fmpq) -> float:
    """Return log₂|number|, for nonzero numbers of any size."""
    return math.log2(abs(int(number.p))) - math.log2(int(number.q))


def is_within(number: fmpq, sizes: tuple[float, float]) -> bool:
    """Return whether the number is zero, or its magnitude lies in the range `sizes`."""
    return number == 0 or math.log2(sizes[0]) <= log2(number) <= math.log2(sizes[1])
