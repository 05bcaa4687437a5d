"""The image of the left half of the s-plane under each discretization method."""

import math
from typing import NamedTuple

import numpy as np

from zlocus.arrays import Complexes

UNIT_CIRCLE: Complexes = np.exp(1j * np.linspace(0, 2 * math.pi, 181))

# The outline of an unbounded region is closed this far out.
_FAR = 1e3


class Image(NamedTuple):
    """A region of the z-plane, as closed outlines and in words."""

    outlines: tuple[Complexes, ...]
    sentence: str


def left_half_plane_image(method: str) -> Image:
    match method:
        case "tustin":
            return Image((UNIT_CIRCLE,), "The left half-plane fills the unit circle exactly, so stability is kept.")
        case "least-squares":
            return Image((UNIT_CIRCLE,), "The fit moves each stable root freely, but only within the unit circle.")
        case "forward":
            outline = np.array([1 - 1j * _FAR, 1 + 1j * _FAR, -_FAR + 1j * _FAR, -_FAR - 1j * _FAR, 1 - 1j * _FAR])
            return Image((outline,), "The left half-plane covers all of Re z < 1, so fast poles leave the circle.")
        case "backward":
            sentence = "The left half-plane shrinks to the circle on 0 to 1, which adds damping."
            return Image((0.5 + 0.5 * UNIT_CIRCLE,), sentence)
        case "simpson":
            return Image(_simpson_outlines(), "Each stable pole has two images, and one is outside the unit circle.")
        case "boxer-thaler" | "z-substitution":
            return Image((), "Each power of 1/s has a rule of its own, so no map exists and stability is not assured.")
    return Image(
        (UNIT_CIRCLE,), "Poles move to exp(sh): each strip of the left half-plane, 2π/h high, fills the circle."
    )


def _simpson_outlines() -> tuple[Complexes, Complexes]:
    """Return the outlines of the left half-plane's images under Simpson's rule, inside and outside the unit circle.

    With z = exp(a + jb), Re s has the sign of sinh a·(cosh a + 2·cos b).
    """
    angles = math.pi + math.pi / 3 * np.sin(np.linspace(-math.pi / 2, math.pi / 2, 81))
    radial = np.arccosh(np.maximum(-2 * np.cos(angles), 1))
    right_arc = np.exp(2j * math.pi / 3 * np.linspace(-1, 1, 121))
    inside = np.concatenate([right_arc, np.exp(1j * angles - radial)])
    return inside, np.concatenate([np.exp(1j * angles + radial), np.exp(1j * angles[::-1])])
