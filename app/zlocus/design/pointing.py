"""Roots that are placed with the pointer, written with the fewest digits that keep what was exact exact."""

import cmath
import math

from flint import fmpq

from zlocus.analysis.damping import with_corner
from zlocus.lti.delta_zpk import radial_excess, side_of_circle
from zlocus.lti.exact import exact
from zlocus.lti.roots import Root
from zlocus.notation.quantities import round_significant

# Rounding may change a pair's distance from the unit circle, and with that its ζ, by this share.
_DAMPING_WITHIN = 0.01
_MOST_DECIMALS = 30
_SHARE_OF_PIXEL = 0.8


def rounded_root(offset: complex, resolution: float) -> Root:
    """Return the upper root at this offset from z = 1, with the fewest decimals that keep it within a pixel."""
    return Root(1 + _shortest_near(offset.real, resolution), _shortest_near(abs(offset.imag), resolution))


def is_undamped_pair(root: Root) -> bool:
    """Return whether the root is complex and lies on the unit circle."""
    return bool(root.im) and side_of_circle(root.offset) == 0


def undamped_root(offset: complex, resolution: float) -> Root:
    """Return the root exactly on the unit circle that is nearest to this offset, to `resolution` along the circle."""
    angle = min(max(abs(cmath.phase(1 + offset)), resolution), math.pi - resolution)
    drop = round(2 * math.sin(angle / 2) ** 2, _decimals(resolution * math.sin(angle) / 2))
    return Root.on_circle(1 - exact(drop))


def root_at_corner(root: Root, angle: float, share: float) -> Root:
    """Return the root moved along the Bode plot to the angle ω·h, to within a share of that angle.

    A pair keeps its ζ, and stays exactly on the unit circle if it was there.
    """
    offset = with_corner(root.offset, angle)
    resolution = min(angle, abs(offset.imag) or 1.0) * share
    if is_undamped_pair(root):
        return undamped_root(offset, resolution)
    if root.im:
        resolution = min(resolution, _DAMPING_WITHIN * abs(radial_excess(offset)) / 2 or resolution)
    return rounded_root(offset, resolution)


def _shortest_near(value: float, resolution: float) -> fmpq:
    """Return the shortest decimal within a pixel of the value. A value other than 0 stays so, if it is seen to be."""
    finest = _decimals(resolution)
    coarser = round(value, finest - 1)
    return exact(coarser if coarser and abs(coarser - value) <= _SHARE_OF_PIXEL * resolution else round(value, finest))


def _decimals(resolution: float) -> int:
    return min(max(0, math.ceil(-math.log10(resolution))), _MOST_DECIMALS)


def fewest_digits(value: float, within: float) -> int:
    """Return how many significant digits keep the value to `within`."""
    return next((digits for digits in range(1, 15) if abs(round_significant(value, digits) - value) <= within), 15)
