"""Fitted roots, as figures to show and as a model to keep."""

from zlocus.arrays import Complexes
from zlocus.identification.estimates import Estimate
from zlocus.lti.exact import exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import Root, Roots, paired
from zlocus.notation.quantities import round_significant

_DIGITS = 6


def root_estimates(kind: str, roots: Complexes, unit: str = "") -> list[Estimate]:
    found = []
    for number, root in enumerate(sorted(roots[roots.imag >= 0].tolist(), key=lambda root: -root.real), 1):
        found.append(Estimate(f"{kind} {number}{', real part' * bool(root.imag)}", root.real, unit))
        found += [Estimate(f"{kind} {number}, imaginary", root.imag, unit)] * bool(root.imag)
    return found


def short_model(gain: float, zeros: Complexes, poles: Complexes, variable: str) -> Zpk:
    """With few digits. Roots in z are given as offsets from 1, and those keep the digits."""

    def short(roots: Complexes) -> Roots:
        parts = (
            [exact(round_significant(part, _DIGITS)) for part in (r.real, r.imag)]
            for r in roots[roots.imag >= 0].tolist()
        )
        return paired(Root(re + int(variable == "z"), im) for re, im in parts)

    gain_part = exact(round_significant(gain, _DIGITS))
    if variable == "z":
        return Zpk.in_z(gain_part, short(zeros), short(poles))
    return Zpk(gain_part, short(zeros), short(poles), "s")
