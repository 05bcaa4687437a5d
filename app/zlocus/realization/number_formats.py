"""The number formats that a controller can be computed in."""

from array import array
from typing import NamedTuple


class NumberFormat(NamedTuple):
    """A floating-point or fixed-point format.

    `bits` is the width of a signal. In fixed point, sums are twice as wide.
    """

    key: str
    title: str
    bits: int
    is_fixed: bool = False

    @property
    def full_scale(self) -> int:
        """The full scale in counts. In fixed point, signals run from minus this to one less than this."""
        return 1 << (self.bits - 1)

    @property
    def epsilon(self) -> float:
        """The relative spacing of floats."""
        return 2.0**-23 if self.bits == 32 else 2.0**-52

    def saturated(self, number: int) -> int:
        return min(max(number, -self.full_scale), self.full_scale - 1)


FLOAT64, FLOAT32 = NumberFormat("float64", "float64", 64), NumberFormat("float32", "float32", 32)
FORMATS = {
    number.key: number
    for number in (FLOAT64, FLOAT32, NumberFormat("q31", "Q31", 32, True), NumberFormat("q15", "Q15", 16, True))
}


def single(number: float) -> float:
    """Return the float32 nearest to a number."""
    return array("f", [number])[0]


def rounded_shift(number: int, bits: int) -> int:
    """Return number / 2^bits, with halves rounded away from zero, so that both signs are treated alike."""
    half = (1 << bits) >> 1
    return -((half - number) >> bits) if number < 0 else (number + half) >> bits
