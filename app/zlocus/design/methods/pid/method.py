"""PID control in standard form: gain·(1 + 1/(ti·s) + td·s/(1 + td·s/n))."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from typing import ClassVar, Literal, NamedTuple, Self, get_args

from flint import arb, fmpq, fmpq_poly

from zlocus.design.anti_windup import tracking_rate
from zlocus.design.fields import Number, key_mistake, scaled_number, value_of
from zlocus.design.free_keys import FreeGain, FreeKey, FreeScalar
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.pid.derivation import pid_derivation
from zlocus.design.methods.pid.fit import nearest_pid
from zlocus.design.methods.pid.program import PidArithmetic, pid_program, tunable_pid
from zlocus.design.methods.pid.rules import PID_RULES, StepTest
from zlocus.design.process import Process
from zlocus.design.result import Design
from zlocus.design.spec import AntiWindup, WithoutHandles
from zlocus.design.starting import Predecessor
from zlocus.errors import InputError
from zlocus.lti.exact import BITS, ONE, ZERO, exact, midpoint, precision
from zlocus.lti.from_polynomials import model_in_z
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, PLUS_ONE, Root, polynomial_of, roots_of
from zlocus.notation.expression import Parameters
from zlocus.notation.quantities import round_significant

PidStructure = Literal["error", "derivative-on-output", "setpoint-on-integral"]
PidMethod = Literal["forward", "backward", "tustin", "ramp"]

_RULE_DIGITS, _PARALLEL_DIGITS = 4, 9
# Values of Ti to start from, in radians of the crossover.
_BRISK_INTEGRALS, _GENTLE_INTEGRAL = (6.0, 3.0), 10.0
# The PID's own rule for each discretization method that has one.
_OWN_RULES: dict[str, PidMethod] = {"forward": "forward", "backward": "backward", "tustin": "tustin", "foh": "ramp"}
# The weight that each rule gives the new sample, as against the one before, when it integrates.
_NEW_SAMPLE_SHARES = {"forward": ZERO, "backward": ONE, "tustin": fmpq(1, 2), "ramp": fmpq(1, 2)}
# The ramp rule's filter pole, exp(−h/tf), takes h/tf as no more than this.
_LARGEST_DECAY_EXPONENT = fmpq(80)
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
class Pid(WithoutHandles):
    """A PID controller in standard form.

    Without `ti` there is no integral action.
    """

    kind: ClassVar[str] = "pid"
    title: ClassVar[str] = "PID"
    emulation_caveat: ClassVar[str] = (
        "A PID has no such rule, so this is now an emulation of its C(s). It acts on r − y."
    )

    gain: Number
    ti: Number | None = None
    td: Number = 0.0
    n: Number = 10.0
    method: PidMethod = "backward"
    structure: PidStructure = "error"
    form: Literal["position", "velocity"] = "position"
    anti_windup: AntiWindup = field(default="conditional", kw_only=True)

    def gains(self, parameters: Parameters) -> Gains:
        gain, td = value_of(self.gain, "gain", parameters), value_of(self.td, "td", parameters)
        if td < 0:
            raise key_mistake("td", "td cannot be negative.")
        ki = ZERO if self.ti is None else gain / value_of(self.ti, "ti", parameters, above=0)
        return Gains(gain, ki, gain * td, td / value_of(self.n, "n", parameters, above=0))

    def in_s(self, parameters: Parameters) -> Zpk:
        gains = self.gains(parameters)
        integrator = (ORIGIN,) if gains.ki else ()
        filter_pole = (Root(-1 / gains.tf),) if gains.kd else ()
        poles = integrator + filter_pole
        numerator = polynomial_of(poles) * gains.kp + polynomial_of(filter_pole) * gains.ki
        if gains.kd:
            numerator += polynomial_of((*integrator, ORIGIN)) * (gains.kd / gains.tf)
        return Zpk(numerator[len(poles)], roots_of(numerator) if gains.kp else (), poles, "s")

    def design(self, inputs: DesignInputs) -> Design:
        gains = self.gains(inputs.parameters)
        if self.structure == "setpoint-on-integral" and self.ti is None:
            raise key_mistake("ti", "The set-point enters through the integral alone, so this structure needs ti.")
        arithmetic = self._arithmetic(gains, inputs)
        feedback = _transfer(arithmetic, with_proportional=True, with_derivative=True)
        reference = _transfer(arithmetic, arithmetic.proportional_on_error, arithmetic.derivative_on_error)
        return Design(
            feedback,
            None if reference == feedback else reference,
            program=pid_program(arithmetic, self.form == "velocity", inputs.limits),
            tunable=lambda: tunable_pid(arithmetic, self.form == "velocity", inputs.limits, self._formulas(inputs)),
            numbers={"kp": float(gains.kp), "ki": float(gains.ki), "kd": float(gains.kd)},
            anti_windup=_ANTI_WINDUP[self.anti_windup] if gains.ki else "",
            winds_up="integrator" if gains.ki and self.anti_windup == "none" else "",
            derivation=lambda: pid_derivation(
                arithmetic, self.in_s(inputs.parameters), self.method, self.form == "velocity", feedback
            ),
        )

    @classmethod
    def starts(cls, previous: Predecessor) -> Iterator[Self]:
        """Yield the PID nearest to a working loop's controller, then those of the rules, each at falling gains."""
        target, crossover_time = previous.fit_target(), previous.sample_time / previous.speed
        fit = target and nearest_pid(target, previous.sample_time)
        fitted = cls(**fit._asdict()) if fit else None
        if fitted:
            yield from (fitted.scaled(factor, {}) for factor in (1.0, 0.8))
            # Where the old loop had a path of its own from r, it takes a brisker integral to bring y to r.
            for radians, structure in product(_BRISK_INTEGRALS, get_args(PidStructure)):
                yield replace(fitted, ti=round_significant(radians * crossover_time, 2), structure=structure)
        process, plain = previous.process, cls(1.0, round_significant(_GENTLE_INTEGRAL * crossover_time, 2))
        if previous.has_smith_predictor:
            process = process.behind_smith_predictor()
        if len(process.sampled.poles) > 1:
            plain = replace(plain, td=1.0, structure="derivative-on-output")
        # The rules know nothing of the derivative's own lag, which matters when sampling is slow.
        for factor, rule in product((1.0, 0.5, 0.25), PID_RULES):
            with suppress(InputError):
                yield plain.by_rule(rule, process, previous.step_test).scaled(factor, {})
        yield fitted.scaled(0.5, {}) if fitted else plain

    def by_rule(self, rule: str, process: Process, step_test: StepTest) -> Self:
        """Return the controller with the gains of one of PID_RULES. It keeps its terms: a PI remains a PI."""
        has_integral, has_derivative = self.ti is not None, self.td != 0
        gains = PID_RULES[rule].gains(process, step_test, has_integral, has_derivative)
        gain, ti, td = (round_significant(value, _RULE_DIGITS) for value in gains)
        return replace(self, gain=gain, ti=ti if has_integral else None, td=td if has_derivative else 0.0)

    def with_parallel_gains(self, kp: float, ki: float, kd: float) -> Self:
        if kp == 0 or min(ki * kp, kd * kp) < 0:
            raise InputError("Kp cannot be 0, and Ki and Kd must have its sign.")
        ti = round_significant(kp / ki, _PARALLEL_DIGITS) if ki else None
        return replace(self, gain=kp, ti=ti, td=round_significant(kd / kp, _PARALLEL_DIGITS))

    def free_keys(self, sample_time: float) -> dict[str, FreeKey]:
        keys: dict[str, FreeKey] = {"gain": FreeGain()}
        if self.ti is not None:
            keys["ti"] = FreeScalar(usual=3 * sample_time, power=-1, low=sample_time / 100, unit="s")
        return keys | {"td": FreeScalar(usual=0.3 * sample_time, power=-1, low=sample_time / 100, unit="s")}

    def retimed(self, parameters: Parameters, old_sample_time: float, new_sample_time: float) -> Self:
        return self

    def discretized_by(self, method: str) -> Self | None:
        return replace(self, method=_OWN_RULES[method]) if method in _OWN_RULES else None

    def with_higher_order(self, parameters: Parameters, sample_time: float, angle: float) -> tuple[Self, str] | None:
        if not value_of(self.td, "td", parameters):
            td = round_significant(0.1 * sample_time / angle, 2)
            return replace(self, td=td), "One more pole and zero would add a derivative term."
        if self.ti is None:
            ti = round_significant(20 * sample_time / angle, 2)
            return replace(self, ti=ti), "One more pole and zero would add an integral term."
        return None

    @property
    def has_free_gain(self) -> bool:
        return True

    def scaled(self, factor: float, parameters: Parameters) -> Self:
        return replace(self, gain=scaled_number(self.gain, factor, parameters))

    def _arithmetic(self, gains: Gains, inputs: DesignInputs) -> PidArithmetic:
        period, share = exact(inputs.sample_time), _NEW_SAMPLE_SHARES[self.method]
        decay = derivative = ZERO
        if gains.kd and self.method == "ramp":
            with precision(BITS):
                decay = midpoint((-arb(min(period / gains.tf, _LARGEST_DECAY_EXPONENT))).exp())
            derivative = gains.kd * (1 - decay) / period
        elif gains.kd:
            decay = 1 - period / (gains.tf + share * period)
            derivative = gains.kd / (gains.tf + share * period)
        return PidArithmetic(
            proportional=gains.kp,
            new_error=gains.ki * period * share,
            old_error=gains.ki * period * (1 - share),
            derivative=derivative,
            decay=decay,
            proportional_on_error=self.structure != "setpoint-on-integral",
            derivative_on_error=self.structure == "error",
            anti_windup=self.anti_windup,
            tracking=self._tracking(gains, inputs) if self.anti_windup == "back-calculation" and gains.ki else 0.0,
        )

    def _formulas(self, inputs: DesignInputs) -> tuple[tuple[str, str], ...]:
        """Return `_arithmetic` in C, for other gains. There a ti of 0 stands for none, and the decay is less 1."""
        period, share = inputs.sample_time, float(_NEW_SAMPLE_SHARES[self.method])
        lag = f"(td / {float(value_of(self.n, 'n', inputs.parameters))!r})"
        decay = (
            f"(exp({-period!r} / {lag}) - 1.0)"
            if self.method == "ramp"
            else f"({-period!r} / ({lag} + {share * period!r}))"
        )
        rate = tracking_rate(self, inputs) if self.anti_windup == "back-calculation" else None
        formulas = {
            "proportional": "gain",
            "sign": "(gain < 0.0) ? -1.0 : 1.0",
            "ki": "(ti > 0.0) ? (gain * (1.0 / ti)) : 0.0",
            "new_error": f"{share * period!r} * ki",
            "old_error": f"{(1 - share) * period!r} * ki",
            "decay": f"(td > 0.0) ? {decay} : -1.0",
            "derivative": f"-(gain * td * decay) / {period!r}",
            "tt": "(td > 0.0) ? sqrt(ti * td) : ti",
            "rate": repr(rate) if rate else f"(tt > {period!r}) ? ({period!r} / tt) : 1.0",
            "tracking": "(ti > 0.0) ? rate : 0.0",
        }
        return tuple(formulas.items())

    def _tracking(self, gains: Gains, inputs: DesignInputs) -> float:
        """Return h/tt for back-calculation, but no more than 1. If tt is not given it is √(ti·td), or ti for a PI."""
        ti, td = float(gains.kp / gains.ki), float(gains.kd / gains.kp)
        return tracking_rate(self, inputs) or min(inputs.sample_time / (math.sqrt(ti * td) or ti), 1.0)


def _transfer(parts: PidArithmetic, with_proportional: bool, with_derivative: bool) -> Zpk:
    """Return the transfer function of the integral term, plus those of the other terms that are asked for."""
    integrator = (PLUS_ONE,) if parts.new_error or parts.old_error else ()
    filter_pole = (Root(parts.decay),) if parts.derivative and with_derivative else ()
    numerator = polynomial_of(filter_pole) * fmpq_poly([parts.old_error, parts.new_error])
    if with_proportional:
        numerator += polynomial_of(integrator + filter_pole) * parts.proportional
    if with_derivative:
        numerator += polynomial_of((*integrator, PLUS_ONE)) * parts.derivative
    return model_in_z(numerator, integrator + filter_pole).minimal()
