"""The discrete equivalent whose frequency response is nearest to the original's.

It is a product of sections 1 + b·v + a·v² in v = (z − 1)/(z + 1). With the original's coefficients that is Tustin's
method. The fit scales them by positive factors, so no root crosses the unit circle, and places the zeros that Tustin
leaves at z = −1. Every section is 1 at z = 1, which keeps the low-frequency asymptote.
"""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from flint import fmpq, fmpq_poly

from zlocus.arrays import Complexes, Reals
from zlocus.lti.exact import ONE, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Roots, roots_of, upper
from zlocus.sampling.mappings import tustin

_HIGHEST_ANGLE = math.pi / 2
_POINTS = 160
_MOST_EVALUATIONS = 60
# The bound on the size of each parameter of the fit.
_LARGEST_CHANGE = 3.0
# A slight pull towards the start settles the coefficients that the band says nothing about.
_REGULARIZATION = 1e-5
# An improper model needs more poles. They start at z = −0.6.
_ADDED_POLE = 0.25
# A pair is resonant if its real part is below this share of its imaginary part, and |s·h| is below this angle.
_RESONANT_SHARE = 0.3
_HIGHEST_RESONANT_ANGLE = 0.9 * math.pi
# Further frequencies are fitted beside each resonance, at these multiples of its real part from it.
_PEAK_OFFSETS = (-2, -0.7, 0.7, 2)
# Frequencies within this share of an undamped root's are left out.
_UNDAMPED_GAP = 1e-6


def least_squares_fit(model: Zpk, period: fmpq) -> Zpk:
    """Discretize by minimizing the squared error of ln H, on a logarithmic scale of frequency up to half of Nyquist."""
    zeros, poles = _fitted_roots(model.zeros, model.poles, period)
    gain = model.low_frequency()[0] / Zpk(ONE, zeros, poles, "s").low_frequency()[0]
    return tustin(replace(model, gain=gain, zeros=zeros, poles=poles), period)


@lru_cache(maxsize=16)
def _fitted_roots(zeros: Roots, poles: Roots, period: fmpq) -> tuple[Roots, Roots]:
    """Return the fitted zeros and poles in s, for Tustin's method to map.

    They are cached, because dragging the gain leaves them alone.
    """
    if not zeros and not poles:
        return (), ()
    fit = _Fit(zeros, poles, float(period))
    found = {1: (ORIGIN,) * zeros.count(ORIGIN), -1: (ORIGIN,) * poles.count(ORIGIN)}
    for (b, a), sign in zip(fit.solve().tolist(), fit.signs.tolist(), strict=True):
        found[sign] += roots_of(fmpq_poly([ONE, exact(b) * period / 2, exact(a) * period**2 / 4]))
    return found[1], found[-1]


class _Fit:
    """The least-squares problem for the coefficients of the sections, which have a row (b, a) each.

    A parameter is the logarithm of the factor on a coefficient or, for an added zero, the coefficient itself.
    """

    def __init__(self, zeros: Roots, poles: Roots, period: float) -> None:
        sides = [(root, sign) for roots, sign in ((zeros, 1), (poles, -1)) for root in upper(roots) if root != ORIGIN]
        places = np.array([complex(root) * period for root, _ in sides], complex)
        own = np.array([_section(place / 2) for place in places.tolist()]).reshape(-1, 2)
        excess = len(poles) - len(zeros)
        if excess > 0:
            added = [(1.0, 1.0)] * (excess // 2) + [(1.0, 0.0)] * (excess % 2)
        else:
            added = [(_ADDED_POLE, 0.0)] * -excess
        self.signs = np.array([sign for _, sign in sides] + [1 if excess > 0 else -1] * len(added), int)
        self._scales = np.vstack([own, np.reshape(added, (-1, 2))])
        self._is_term = ((np.arange(len(self.signs)) >= len(own)) & (excess > 0))[:, None]

        resonant = np.flatnonzero(
            (abs(places.real) < _RESONANT_SHARE * places.imag) & (abs(places) < _HIGHEST_RESONANT_ANGLE)
        )
        warp = abs(places[resonant]) / 2 / np.tan(abs(places[resonant]) / 2)
        self._scales[resonant] *= np.column_stack([warp, warp**2])
        # An undamped root stays at its frequency: beside it, the error of a shifted one has no bound.
        self._is_free = (self._scales != 0) & (self._scales[:, :1] != 0)

        # The band starts a decade below the slowest root, and at least two decades below Nyquist.
        lowest = min(abs(places).min(initial=math.pi) / 10, math.pi / 100)
        peaks = (abs(places[resonant])[:, None] + np.outer(places[resonant].real, _PEAK_OFFSETS)).ravel()
        angles = np.concatenate([np.geomspace(lowest, _HIGHEST_ANGLE, _POINTS), peaks[peaks < _HIGHEST_ANGLE]])
        for frequency in places.imag[places.real == 0]:
            angles = angles[abs(angles - frequency) > _UNDAMPED_GAP * frequency]
        self._powers = np.power.outer(1j * np.tan(angles / 2), [1, 2])
        integrators = poles.count(ORIGIN) - zeros.count(ORIGIN)
        wanted = np.log(1 + np.power.outer(0.5j * angles, [1, 2]) @ own.T) @ self.signs[: len(own)]
        self._wanted = wanted + integrators * np.log(np.tan(angles / 2) / (angles / 2))

    def solve(self) -> Reals:
        from scipy.optimize import least_squares

        start = np.zeros(np.count_nonzero(self._is_free))
        if not len(start):
            return self._scales
        bounds = (-_LARGEST_CHANGE, _LARGEST_CHANGE)
        result = least_squares(self._residuals, start, self._jacobian, bounds, max_nfev=_MOST_EVALUATIONS)
        return self._coefficients(result.x)

    def _coefficients(self, parameters: Reals) -> Reals:
        changes = np.zeros(self._scales.shape)
        changes[self._is_free] = parameters
        return self._scales * np.where(self._is_term, changes, np.exp(changes))

    def _sections(self, parameters: Reals) -> Complexes:
        return 1 + self._powers.dot(self._coefficients(parameters).T)

    def _residuals(self, parameters: Reals) -> Reals:
        errors = np.log(self._sections(parameters)) @ self.signs - self._wanted
        return np.concatenate([errors.real, errors.imag, _REGULARIZATION * parameters])

    def _jacobian(self, parameters: Reals) -> Reals:
        rates = np.where(self._is_term, self._scales, self._coefficients(parameters)) * self.signs[:, None]
        slopes = (self._powers[:, None, :] * rates / self._sections(parameters)[:, :, None])[:, self._is_free]
        return np.vstack([slopes.real, slopes.imag, _REGULARIZATION * np.eye(len(parameters))])


def _section(root: complex) -> tuple[float, float]:
    """Return (b, a) such that 1 + b·v + a·v² has this root and, if it is complex, its conjugate."""
    return (-2 * root.real / abs(root) ** 2, abs(root) ** -2) if root.imag else (-1 / root.real, 0.0)
