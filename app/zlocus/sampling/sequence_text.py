"""A sequence in closed form, as formulas for display and as text for a program."""

import cmath
import re

from zlocus.lti.roots import Root
from zlocus.notation.derivation import Derivation, Equation
from zlocus.notation.formula import GLUE, Formula, number_text, signed_sum
from zlocus.notation.quantities import MINUS, digits_near_one, format_point
from zlocus.sampling.inverse_z import ClosedForm, Mode

_DIGITS = 4
# A sum whose terms nearly cancel gets more digits, up to this many.
_MOST_DIGITS = 12
# A pair is on the unit circle if |z|² − 1 is this many times smaller than 1.
_ON_CIRCLE_RATIO = 10**30


def sequence_formula(form: ClosedForm) -> Formula:
    """Return the formula of f(k), which holds from k = `form.shift` on."""
    return Formula(_sum(form, _digits(form)))


def sequence_text(form: ClosedForm) -> str:
    """Return f(k) for every k ≥ 0 with all its digits, in terms of k, cos, sin, delta (the unit pulse) and step."""
    text = _sum(form, None)
    for typeset, typed in ((f"+{GLUE}", "+ "), (f"{MINUS}{GLUE}", "- "), (GLUE, "*"), ("δ", "delta")):
        text = text.replace(typeset, typed)
    text = re.sub(r"×10\^\{(.*?)\}", r"e\1", text).replace(MINUS, "-")
    text = re.sub(r"\{(\w+)\}", r"\1", text).replace("{", "(").replace("}", ")")
    return f"({text})*step(k-{form.shift})" if form.shift and form.modes else text


def fraction_derivation(form: ClosedForm) -> Derivation:
    """Return the partial fractions of F(z), one to a line."""
    digits = _digits(form)
    terms = [Formula(signed_sum([(pulse, _z_power(-age)) for age, pulse in enumerate(form.pulses)], digits))]
    terms = terms if any(form.pulses) else []
    for mode in form.modes:
        for power, fraction in enumerate(mode.fractions, 1):
            if fraction:
                below = _pole_factor(mode.pole) if power == 1 else f"({_pole_factor(mode.pole)})^{{{power}}}"
                above = signed_sum([_term(fraction, "z", digits)], digits)
                terms.append(Formula(above, below, f"+{GLUE}conjugate" if mode.pole.im else ""))
    names = [f"F_{{{number}}}" for number in range(1, len(terms) + 1)]
    total = " + ".join(names) or "0"
    whole = f"{_z_power(-form.shift)}{GLUE}({total})" if form.shift else total
    return (Equation("F(z)", Formula(whole)), *map(Equation, names, terms))


def residue_derivation(form: ClosedForm) -> Derivation:
    """Return the residues of F(z)·z^(k−1), which add up to the inversion integral."""
    digits, k = _digits(form), _index(form.shift)
    lines = []
    for mode in form.modes:
        pole = _pole_text(mode.pole)
        terms = [
            _term(weight, _product(_k_power(k, power), _raised(pole, k)), digits)
            for power, weight in enumerate(mode.envelope)
        ]
        lines.append(Equation(f"Res({pole})", Formula(signed_sum(terms, digits))))
    if any(form.pulses):
        lines.append(Equation("Res(0)", Formula(signed_sum(_pulses(form), digits))))
    return tuple(lines)


def _sum(form: ClosedForm, digits: int | None) -> str:
    terms = [term for mode in form.modes for term in _real_terms(mode, _index(form.shift), digits)]
    return signed_sum(terms + _pulses(form), digits)


def _pulses(form: ClosedForm) -> list[tuple[float, str]]:
    return [(pulse, f"δ({_index(form.shift + age)})") for age, pulse in enumerate(form.pulses)]


def _real_terms(mode: Mode, k: str, digits: int | None) -> list[tuple[float, str]]:
    pole = complex(mode.pole)
    size = abs(pole) if pole.imag else pole.real
    if pole.imag and abs(mode.pole.size_squared - 1) * _ON_CIRCLE_RATIO < 1:
        size = 1.0
    decay = _raised(number_text(size, digits and digits_near_one(abs(size) - 1, digits)), k)
    angle = f"{number_text(cmath.phase(pole), digits)}{GLUE}{_k_power(k, 1)}"
    terms = []
    for power, weight in enumerate(mode.envelope):
        waves = [(2 * weight.real, f"cos({angle})"), (-2 * weight.imag, f"sin({angle})")]
        for factor, wave in waves if pole.imag else [(weight.real, "")]:
            terms.append((factor, _product(_k_power(k, power), decay, wave)))
    return terms


def _digits(form: ClosedForm) -> int:
    """Return how many digits to show: more if poles lie close together, as their large residues nearly cancel."""
    poles = [mode.pole.offset for mode in form.modes]
    gaps = [abs(a - b) / max(abs(a), abs(b)) for place, a in enumerate(poles) for b in poles[:place]]
    return min(digits_near_one(min(gaps, default=1.0) / 10, _DIGITS), _MOST_DIGITS)


def _term(weight: complex, symbol: str, digits: int) -> tuple[float, str]:
    if not weight.imag:
        return weight.real, symbol
    return 1.0, _product(f"({signed_sum([(weight.real, ''), (weight.imag, 'j')], digits)})", symbol)


def _pole_text(pole: Root) -> str:
    return format_point(pole.offset).replace(" ", GLUE)


def _pole_factor(pole: Root) -> str:
    if pole.im:
        return f"z {MINUS} ({_pole_text(pole)})"
    return f"z {'+' if pole.re < 0 else MINUS} {_pole_text(pole).removeprefix(MINUS)}"


def _index(shift: int) -> str:
    return f"k{MINUS}{shift}" if shift else "k"


def _k_power(k: str, power: int) -> str:
    base = k if k == "k" else f"({k})"
    return "" if power == 0 else base if power == 1 else f"{base}^{{{power}}}"


def _z_power(power: int) -> str:
    return f"z^{{{MINUS}{-power}}}" if power else ""


def _raised(base: str, k: str) -> str:
    return "" if base == "1" else f"({base})^{{{k}}}"


def _product(*factors: str) -> str:
    return GLUE.join(filter(None, factors))
