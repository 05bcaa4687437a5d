"""The derivation of a state-space design."""

import numpy as np

from zlocus.design.methods.state_feedback.gains import is_controllable
from zlocus.design.methods.state_feedback.program import StateLaw
from zlocus.design.process import Process, System
from zlocus.lti.exact import ONE
from zlocus.lti.model import Zpk
from zlocus.lti.roots import ORIGIN, Roots
from zlocus.notation.derivation import Derivation, Equation, MatrixEquation, matrix_equation, number_equation
from zlocus.notation.formula import Formula, model_formula, roots_summary
from zlocus.notation.quantities import MINUS, digits_near_one

# Past this order, matrices and polynomials are left out, and a row is written as a column.
_LARGEST_WRITTEN = 10
_MOST_DIGITS = 9
_ESTIMATE, _PREDICTION = "x\u0302", "x\u0304"


def state_derivation(
    process: Process, law: StateLaw, poles: Roots, estimator_poles: Roots, steady: System | None
) -> Derivation:
    """Return the steps from Φ, Γ and H to the control law. `steady` is [Nx, Nu], if r enters through them."""
    states = law.states
    size, lag = states.dynamic, states.order - states.dynamic
    a_delta = states.a_delta.astype(float)
    digits = min(digits_near_one(abs(a_delta).max(initial=0.0)), _MOST_DIGITS)
    controllable = is_controllable(states.a_delta, states.b)
    observable = is_controllable(states.a_delta[:size, :size].T, states.output[:size])
    others = ["the actuator's and sensor's"] if states.other_poles else []
    if lag:
        others.append(f"{lag} past values of u")
    origin = "those of its matrices" if process.matrices else "those of its controllable canonical form"
    summed = "H·x" if law.correction is None else "y"
    matrices = (
        matrix_equation("Φ", (a_delta + np.eye(states.order)).tolist(), digits),
        _column("Γ", states.b),
        _row("H", states.output),
    )
    return (
        f"The plant's states are {origin}{''.join(f', then {other}' for other in others)}.",
        Equation("x(k+1)", Formula("Φ x(k) + Γ u(k)")),
        *(matrices if states.order <= _LARGEST_WRITTEN else ()),
        *([number_equation("J", float(states.through))] if states.through else ()),
        f"Poles: {roots_summary(states.poles + states.other_poles + (ORIGIN,) * lag, 'z')}. "
        f"Zeros: {roots_summary(process.sampled.zeros, 'z')}.",
        f"[Γ, ΦΓ, …] {'has full rank: controllable' if controllable else 'is singular: not controllable'}. "
        f"[H; HΦ; …] {'has full rank: observable' if observable else 'is singular: not observable'}.",
        *_ackermann(poles, len(law.gains) == states.order == len(poles)),
        f"Φ {MINUS} ΓK has its poles at {roots_summary(poles, 'z')}"
        + (f". The last gain is on the sum of {summed} − r:" if len(law.gains) > states.order else ":"),
        _row("K", law.gains),
        *_estimator(law, estimator_poles),
        *_command(law, steady),
    )


def _ackermann(poles: Roots, applies: bool) -> Derivation:
    """Return the steps that state Ackermann's formula, which holds however K was found."""
    if not applies or len(poles) > _LARGEST_WRITTEN:
        return ()
    return (
        "By Ackermann's formula, for the closed loop's polynomial α:",
        Equation("α(z)", model_formula(Zpk(ONE, poles, (), "z"), expanded=True)),
        Equation("K", Formula(f"[0 … 0 1] [Γ, ΦΓ, …]^{{{MINUS}1}} α(Φ)")),
    )


def _estimator(law: StateLaw, poles: Roots) -> Derivation:
    if law.correction is None:
        return ()
    seen = f"y {MINUS} r" if law.is_error_command else "y"
    equations = (
        [
            Equation(_ESTIMATE, Formula(f"{_PREDICTION} + L ({seen} {MINUS} H {_PREDICTION})")),
            Equation(f"{_PREDICTION}(k+1)", Formula(f"Φ {_ESTIMATE} + Γ u")),
        ]
        if law.is_current
        else [Equation(f"{_ESTIMATE}(k+1)", Formula(f"Φ {_ESTIMATE} + Γ u + L ({seen} {MINUS} H {_ESTIMATE})"))]
    )
    matrix = f"Φ {MINUS} LHΦ" if law.is_current else f"Φ {MINUS} LH"
    return (
        *equations,
        f"The estimate's error follows {matrix}, with its poles at {roots_summary(poles, 'z')}:",
        _column("L", law.correction),
    )


def _command(law: StateLaw, steady: System | None) -> Derivation:
    state = "x" if law.correction is None else _ESTIMATE
    if steady is None:
        return (Equation("u", Formula(f"{'r ' if law.command else ''}{MINUS}K {state}")),)
    return (
        "The state and the control that hold y at r come from (Φ − I)·Nx + Γ·Nu = 0 and H·Nx = 1:",
        _column("N_{x}", steady[:-1]),
        number_equation("N_{u}", float(steady[-1])),
        Equation("u", Formula(f"N_{{u}} r {MINUS} K ({state} {MINUS} N_{{x}} r)")),
    )


def _row(name: str, values: System) -> MatrixEquation:
    numbers = values.astype(float)
    return (
        matrix_equation(name, [numbers.tolist()])
        if len(values) <= _LARGEST_WRITTEN
        else _column(f"{name}^{{T}}", values)
    )


def _column(name: str, values: System) -> MatrixEquation:
    return matrix_equation(name, values.astype(float)[:, None].tolist())
