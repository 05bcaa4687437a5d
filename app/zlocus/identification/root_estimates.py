"""Fitted roots, as estimates to show and as a model to keep."""

from zlocus.arrays import Complexes
from zlocus.identification.estimates import Estimate
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, Roots, paired
from zlocus.notation.quantities import round_significant

_DIGITS = 6


def root_estimates(kind: str, roots: Complexes, unit: str = "") -> list[Estimate]:
    """Return an estimate for each real root and two for each pair, from the rightmost root to the leftmost."""
    found = []
    for number, root in enumerate(sorted(roots[roots.imag >= 0].tolist(), key=lambda root: -root.real), 1):
        if root.imag:
            found.append(Estimate(f"{kind} {number}, real part", root.real, unit))
            found.append(Estimate(f"{kind} {number}, imaginary", root.imag, unit))
        else:
            found.append(Estimate(f"{kind} {number}", root.real, unit))
    return found


def short_model(gain: float, zeros: Complexes, poles: Complexes, variable: str) -> Zpk:
    """Return the model with its numbers rounded to a few digits.

    Roots in z are given as offsets from 1, and it is the offsets that keep the digits.
    """
    origin = 1 if variable == "z" else 0

    def short(roots: Complexes) -> Roots:
        parts = (
            [exact(round_significant(part, _DIGITS)) for part in (r.real, r.imag)]
            for r in roots[roots.imag >= 0].tolist()
        )
        return paired(Root(re + origin, im) for re, im in parts)

    gain_part = exact(round_significant(gain, _DIGITS))
    if variable == "z":
        return Zpk.in_z(gain_part, short(zeros), short(poles))
    return Zpk(gain_part, short(zeros), short(poles), "s")
