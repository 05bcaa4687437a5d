"""Pole placement by polynomials: R·u = T·r − S·y. All polynomials here are in powers of 1/z."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import fmpq, fmpq_poly

from zlocus.errors import InputError
from zlocus.lti.delta_zpk import inside_circle
from zlocus.lti.exact import ONE, ZERO, trimmed
from zlocus.lti.from_polynomials import in_powers_of_delay, roots_in_z
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, Roots, polynomial_of, product_at
from zlocus.notation.derivation import Derivation, Equation, model_equation
from zlocus.notation.formula import GLUE, Formula, model_formula, roots_summary
from zlocus.notation.quantities import MINUS, format_point
from zlocus.size_limits import MAX_ORDER

CancelRule = Callable[[Root], bool]
_KEPT_A, _KEPT_B = f"A^{{{MINUS}}}", f"B^{{{MINUS}}}"


def is_stable(root: Root) -> bool:
    return bool(inside_circle(np.array([root.offset]))[0])


@dataclass(frozen=True)
class _Polynomial:
    """A polynomial in 1/z, factored as gain · Π(1 − root/z) / z^delay."""

    gain: fmpq
    roots: Roots
    delay: int = 0

    @staticmethod
    def of(polynomial: fmpq_poly) -> "_Polynomial":
        delay = next((power for power, coefficient in enumerate(polynomial.coeffs()) if coefficient), 0)
        roots = roots_in_z(in_powers_of_delay(polynomial))
        return _Polynomial(trimmed(polynomial[delay]), tuple(root for root in roots if root != ORIGIN), delay)

    def expanded(self) -> fmpq_poly:
        return in_powers_of_delay(polynomial_of(self.roots)).left_shift(self.delay) * self.gain

    def times(self, roots: Roots, gain: fmpq = ONE) -> "_Polynomial":
        return _Polynomial(self.gain * gain, roots + self.roots, self.delay)

    def over(self, denominator: "_Polynomial") -> Zpk:
        lag = len(self.roots) + self.delay - len(denominator.roots)
        if self.gain == 0:
            return Zpk.in_z(ZERO, (), ())
        return Zpk.in_z(self.gain / denominator.gain, self.roots, denominator.roots, lag).minimal()

    def equation(self, name: str) -> Equation:
        formula = model_formula(Zpk(self.gain, self.roots, (), "z", lag=len(self.roots) + self.delay), inverse=True)
        return Equation(name, formula if self.gain else Formula("0"))


class Placement:
    """The lowest-degree solution of the Diophantine equation A⁻·R′ + z⁻ᵏ·B⁻·S′ = D.

    A⁻ and B⁻ are the parts of the plant that are not cancelled. `feedback` is S/R, and `poles` are the roots of D.
    """

    def __init__(
        self, plant: Zpk, poles: Roots, integral: bool, cancels_pole: CancelRule, cancels_zero: CancelRule
    ) -> None:
        # With π in the plant, sampling may hide a mode only to within rounding.
        hidden = tuple(map(Root.at_offset, plant.delta_zpk.cancellation[1].tolist()))
        self._plant = plant = plant.minimal_in_z()
        zeros = tuple(zero for zero in plant.zeros if zero != ORIGIN)
        self._cancelled_poles, kept_poles = _split_cancelled(plant.poles, cancels_pole)
        self._cancelled_zeros, kept_zeros = _split_cancelled(zeros, cancels_zero)
        self._integrator = (PLUS_ONE,) if integral else ()
        self._a = _Polynomial(ONE, self._integrator + kept_poles)
        self._b = _Polynomial(ONE, kept_zeros, plant.relative_degree)
        self._d = _Polynomial(ONE, tuple(pole for pole in poles if pole != ORIGIN))
        self._check(hidden)
        self._r, self._s = map(
            _Polynomial.of, _solve_diophantine(self._a.expanded(), self._b.expanded(), self._d.expanded())
        )
        if self._r.gain == 0 or self._r.delay:
            raise InputError(
                "The plant passes u straight through, and these poles would take an infinite gain. "
                "Add a pole to the list, or give the plant its delay."
            )
        self._denominator = self._r.times(self._cancelled_zeros + self._integrator, plant.gain)
        self.feedback = self._s.times(self._cancelled_poles).over(self._denominator)
        self.poles = self._d.roots

    def reference(self, dc_gain: fmpq) -> Zpk:
        """Return T/R, which makes r → y equal to K·z⁻ᵏ·B⁻/D, with this DC gain."""
        return self._t(dc_gain).over(self._denominator)

    def derivation(self, dc_gain: fmpq | None) -> Derivation:
        """Return the steps from G(z) to R, S and T. `dc_gain` is None for one degree of freedom."""
        return (
            model_equation("G(z)", self._plant, inverse=True),
            f"Cancelled poles: {roots_summary(self._cancelled_poles, 'z')}. "
            f"Cancelled zeros: {roots_summary(self._cancelled_zeros, 'z')}. "
            f"That leaves{', with the integrator' if self._integrator else ''}:",
            self._a.equation(_KEPT_A),
            self._b.equation(_KEPT_B),
            "The wanted poles give D, and the Diophantine equation gives R′ and S′:",
            self._d.equation("D"),
            Equation("D", Formula(f"{_KEPT_A}{GLUE}R′ + {_KEPT_B}{GLUE}S′")),
            self._r.equation("R′"),
            self._s.equation("S′"),
            "With the cancelled factors put back, the control law is:",
            Equation("R u", Formula(f"S (r {MINUS} y)" if dc_gain is None else f"T r {MINUS} S y")),
            self._denominator.equation("R"),
            self._s.times(self._cancelled_poles).equation("S"),
            *([] if dc_gain is None else [self._t(dc_gain).equation("T")]),
        )

    def _t(self, dc_gain: fmpq) -> _Polynomial:
        if PLUS_ONE in self._b.roots:
            raise InputError("The plant has no DC gain, so no T gives it one. Choose one degree of freedom.")
        gain = dc_gain * product_at(self._d.roots, ONE) / product_at(self._b.roots, ONE)
        return _Polynomial(trimmed(gain), self._cancelled_poles)

    def _check(self, hidden: Roots) -> None:
        if lasting := [root for root in hidden if not is_stable(root)]:
            raise InputError(
                f"The plant's mode at z = {format_point(lasting[0].offset, True)} is uncontrollable or unobservable, "
                "and does not die out, so no controller can place it. Check the plant."
            )
        if self._integrator and PLUS_ONE in self._b.roots:
            raise InputError("The plant's zero at z = 1 would cancel the integrator. Turn integral action off.")
        if self._b.delay + len(self._b.roots) > MAX_ORDER:
            raise InputError(
                f"With {self._b.delay} samples of delay, the controller's order is past the limit of {MAX_ORDER}. "
                "Turn the Smith predictor on, or use a longer sample time."
            )


def _split_cancelled(roots: Roots, is_cancelled: CancelRule) -> tuple[Roots, Roots]:
    """Return the roots that are cancelled, which are all stable, and those that are kept."""
    cancelled = tuple(root for root in roots if is_stable(root) and is_cancelled(root))
    return cancelled, tuple(root for root in roots if root not in cancelled)


def _solve_diophantine(a: fmpq_poly, b: fmpq_poly, d: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """Return r and s such that a·r + b·s = d, by the extended Euclidean algorithm.

    s has a lower degree than a. If a is 1 that would be no feedback at all, so r has a lower degree than b instead,
    unless b is constant too.
    """
    if a.degree() == 0:
        s, r = divmod(d, b) if b.degree() else (fmpq_poly(), d)
        return r, s
    s = d * b.xgcd(a)[1] % a
    return (d - b * s) // a, s
