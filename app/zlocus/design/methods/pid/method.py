"""PID control in standard form: gain·(1 + 1/(ti·s) + td·s/(1 + td·s/n))."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Literal, NamedTuple, Self

from flint import arb, fmpq, fmpq_poly

from zlocus.design.fields import Number, key_mistake, scaled_number, value_of
from zlocus.design.methods.pid.program import PidArithmetic, pid_program
from zlocus.design.spec import ControllerSpec, Design, DesignInputs
from zlocus.lti.exact import BITS, ONE, ZERO, exact, midpoint, precision
from zlocus.lti.from_polynomials import model_in_z
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, polynomial_of, roots_of
from zlocus.notation.derivation import Derivation, Equation, model_equation, number_equation
from zlocus.notation.expression import Parameters
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import MINUS

PidStructure = Literal["error", "derivative-on-output", "setpoint-on-integral"]

_NEW_SAMPLE_SHARES = {"forward": ZERO, "backward": ONE, "tustin": fmpq(1, 2), "ramp": fmpq(1, 2)}
_ANTI_WINDUP = {
    "none": "",
    "conditional": "the integrator holds while the last u was at a limit and the error pushes further into it",
    "back-calculation": "the integrator is driven back by u - v",
}


class Gains(NamedTuple):
    """The parallel gains, and the derivative filter's time constant."""

    kp: fmpq
    ki: fmpq
    kd: fmpq
    tf: fmpq


@dataclass(frozen=True)
class Pid(ControllerSpec):
    """Without `ti` there is no integral action. `tt` is the tracking time of back-calculation."""

    kind: ClassVar[str] = "pid"
    title: ClassVar[str] = "PID"

    gain: Number
    ti: Number | None = None
    td: Number = 0.0
    n: Number = 10.0
    method: Literal["forward", "backward", "tustin", "ramp"] = "backward"
    structure: PidStructure = "error"
    anti_windup: Literal["none", "conditional", "back-calculation"] = "conditional"
    tt: Number | None = None
    form: Literal["position", "velocity"] = "position"

    def gains(self, parameters: Parameters) -> Gains:
        gain, td = value_of(self.gain, "gain", parameters), value_of(self.td, "td", parameters)
        if td < 0:
            raise key_mistake("td", "td cannot be negative.")
        ki = ZERO if self.ti is None else gain / value_of(self.ti, "ti", parameters, above=0)
        return Gains(gain, ki, gain * td, td / value_of(self.n, "n", parameters, above=0))

    def in_s(self, parameters: Parameters) -> Zpk:
        gains = self.gains(parameters)
        summing, fading = (ORIGIN,) * bool(gains.ki), (Root(-1 / gains.tf),) if gains.kd else ()
        numerator = polynomial_of(summing + fading) * gains.kp + polynomial_of(fading) * gains.ki
        if gains.kd:
            numerator += polynomial_of((*summing, ORIGIN)) * (gains.kd / gains.tf)
        return Zpk(numerator[len(summing + fading)], roots_of(numerator) if gains.kp else (), summing + fading, "s")

    def design(self, inputs: DesignInputs) -> Design:
        gains = self.gains(inputs.parameters)
        if self.structure == "setpoint-on-integral" and self.ti is None:
            raise key_mistake("ti", "The set-point enters through the integral alone, so this structure needs ti.")
        arithmetic = self._arithmetic(gains, inputs)
        feedback = _transfer(arithmetic, True, True)
        reference = _transfer(arithmetic, arithmetic.proportional_on_error, arithmetic.derivative_on_error)
        return Design(
            feedback,
            None if reference == feedback else reference,
            program=pid_program(arithmetic, self.form == "velocity", inputs.limits),
            numbers={"kp": float(gains.kp), "ki": float(gains.ki), "kd": float(gains.kd)},
            anti_windup=_ANTI_WINDUP[self.anti_windup] if gains.ki else "",
            derivation=lambda: self._derivation(inputs.parameters, arithmetic, feedback),
        )

    @property
    def has_free_gain(self) -> bool:
        return True

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        return replace(self, gain=scaled_number(self.gain, factor, parameters))

    def _arithmetic(self, gains: Gains, inputs: DesignInputs) -> PidArithmetic:
        period, share = exact(inputs.sample_time), _NEW_SAMPLE_SHARES[self.method]
        decay = kick = ZERO
        if gains.kd and self.method == "ramp":
            with precision(BITS):
                decay = midpoint((-arb(min(period / gains.tf, fmpq(80)))).exp())
            kick = gains.kd * (1 - decay) / period
        elif gains.kd:
            decay, kick = 1 - period / (gains.tf + share * period), gains.kd / (gains.tf + share * period)
        return PidArithmetic(
            proportional=gains.kp,
            new_error=gains.ki * period * share,
            old_error=gains.ki * period * (1 - share),
            kick=kick,
            decay=decay,
            proportional_on_error=self.structure != "setpoint-on-integral",
            derivative_on_error=self.structure == "error",
            is_conditional=self.anti_windup == "conditional",
            tracking=self._tracking(gains, inputs) if self.anti_windup == "back-calculation" and gains.ki else 0.0,
        )

    def _tracking(self, gains: Gains, inputs: DesignInputs) -> float:
        """h/tt, with √(ti·td) for tt if it is not given, or ti for a PI. Above 1 it would overcorrect."""
        ti, td = float(gains.kp / gains.ki), float(gains.kd / gains.kp)
        tt = math.sqrt(ti * td) or ti if self.tt is None else float(value_of(self.tt, "tt", inputs.parameters, above=0))
        return min(inputs.sample_time / tt, 1.0)

    def _derivation(self, parameters: Parameters, arithmetic: PidArithmetic, feedback: Zpk) -> Derivation:
        gains = self.gains(parameters)
        p, d = ("e" if on else f"{MINUS}y" for on in (arithmetic.proportional_on_error, arithmetic.derivative_on_error))
        before, change = f"(k{MINUS}1)", "Δe(k)" if d == "e" else f"({MINUS}Δy(k))"
        integral = [
            Equation("I(k)", Formula(f"I{before} + a_{{1}} e(k) + a_{{2}} e{before}")),
            number_equation("a_{1}", float(arithmetic.new_error)),
            number_equation("a_{2}", float(arithmetic.old_error)),
        ]
        derivative = [
            Equation("D(k)", Formula(f"γ D{before} + δ {change}")),
            number_equation("γ", float(arithmetic.decay)),
            number_equation("δ", float(arithmetic.kick)),
        ]
        parts = ["P(k)", *["I(k)"] * bool(gains.ki), *["D(k)"] * bool(gains.kd)]
        changes = " + ".join(f"Δ{part}" for part in parts)
        return (
            model_equation("C(s)", self.in_s(parameters)),
            f"Each part, by the {self.method} rule:",
            Equation("P(k)", Formula(f"K {p}(k)" if p == "e" else f"{MINUS}K y(k)")),
            *(integral if gains.ki else ()),
            *(derivative if gains.kd else ()),
            Equation("u(k)", Formula(f"u{before} + {changes}" if self.form == "velocity" else " + ".join(parts))),
            f"From {MINUS}y to u, they add up to:",
            model_equation("C(z)", feedback),
        )


def _transfer(parts: PidArithmetic, with_proportional: bool, with_derivative: bool) -> Zpk:
    summing = (PLUS_ONE,) if parts.new_error or parts.old_error else ()
    fading = (Root(parts.decay),) if parts.kick and with_derivative else ()
    numerator = (
        polynomial_of(summing + fading) * parts.proportional * int(with_proportional)
        + polynomial_of(fading) * fmpq_poly([parts.old_error, parts.new_error])
        + polynomial_of((*summing, PLUS_ONE)) * parts.kick * int(with_derivative)
    )
    return model_in_z(numerator, summing + fading).minimal()
