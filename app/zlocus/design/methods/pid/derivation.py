"""The derivation of a PID controller's difference equations."""

from zlocus.design.methods.pid.program import PidArithmetic
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation, number_equation
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import MINUS


def pid_derivation(parts: PidArithmetic, in_s: Zpk, rule: str, is_velocity_form: bool, feedback: Zpk) -> Derivation:
    """Return the steps from C(s), by the discretization `rule`, to each term and to C(z)."""
    before, terms = f"(k{MINUS}1)", ["P(k)"]
    equations = [Equation("P(k)", Formula("K e(k)" if parts.proportional_on_error else f"{MINUS}K y(k)"))]
    if parts.new_error or parts.old_error:
        terms.append("I(k)")
        equations += [
            Equation("I(k)", Formula(f"I{before} + a_{{1}} e(k) + a_{{2}} e{before}")),
            number_equation("a_{1}", float(parts.new_error)),
            number_equation("a_{2}", float(parts.old_error)),
        ]
    if parts.derivative:
        terms.append("D(k)")
        change = "Δe(k)" if parts.derivative_on_error else f"({MINUS}Δy(k))"
        equations += [
            Equation("D(k)", Formula(f"γ D{before} + δ {change}")),
            number_equation("γ", float(parts.decay)),
            number_equation("δ", float(parts.derivative)),
        ]
    if is_velocity_form:
        terms = [f"u{before}", *(f"Δ{term}" for term in terms)]
    return (
        model_equation("C(s)", in_s),
        f"Each part, by the {rule} rule:",
        *equations,
        Equation("u(k)", Formula(" + ".join(terms))),
        f"From {MINUS}y to u, they add up to:",
        model_equation("C(z)", feedback),
    )
