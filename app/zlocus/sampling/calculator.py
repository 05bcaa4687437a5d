"""The z-transform calculator's three tasks, as steps to typeset."""

from dataclasses import dataclass

from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation, number_equation
from zlocus.notation.formula import Formula, model_formula, signed_sum
from zlocus.notation.quantities import MINUS, shortest
from zlocus.sampling.c2d import discretize
from zlocus.sampling.difference import Difference, difference_formula
from zlocus.sampling.inverse_z import closed_form, final_value, initial_value, long_division
from zlocus.sampling.sequence_text import fraction_derivation, residue_derivation, sequence_formula, sequence_text
from zlocus.sampling.z_transform import impulse_warnings, z_transform

_TERMS_IN_SERIES = 6


@dataclass(frozen=True)
class Calculation:
    """A worked calculation: titled steps and named sequences.

    `result` is the transform, and `closed_form` the text of its inverse.
    """

    sections: tuple[tuple[str, Derivation], ...]
    sequences: dict[str, list[float]]
    result: Zpk
    closed_form: str = ""


def transform_steps(signal: Zpk, sample_time: float, m: float | None, terms: int) -> Calculation:
    """Work out the z-transform of a signal given in s or, with `m`, its modified z-transform."""
    result = z_transform(signal, sample_time, m)
    name = "F(z)" if m is None else f"F(z, {shortest(m)})"
    meaning = (
        "The sum of f(kh)·z⁻ᵏ over k ≥ 0. At a jump, f is the value after it."
        if m is None
        else "The sum of f((k + m)h)·z⁻ᵏ⁻¹ over k ≥ 0: the signal is read m of a period after each sample."
    )
    steps = (model_equation("F(s)", signal), *_both_ways(name, result), meaning, *impulse_warnings(signal))
    return _inverted(("z-transform" if m is None else "Modified z-transform", steps), Difference(result), terms)


def inversion_steps(difference: Difference, terms: int) -> Calculation:
    """Work out the sequence of a z-transform."""
    return _inverted(("Transform", _both_ways("F(z)", difference.model)), difference, terms)


def series_steps(first: Zpk, second: Zpk, sample_time: float, is_held: bool, terms: int) -> Calculation:
    """Work out two blocks in s in series, with and without a sampler between them.

    With `is_held`, a zero-order hold follows each sampler.
    """

    def pulse_transfer(block: Zpk) -> Zpk:
        return discretize(block, sample_time, "zoh") if is_held else z_transform(block, sample_time)

    parts = pulse_transfer(first), pulse_transfer(second)
    apart, joined = (parts[0] * parts[1]).minimal_in_z(), pulse_transfer((first * second).minimal())
    hold = "and hold " if is_held else ""
    with_sampler = (
        f"Each block has a sampler {hold}before it, so their pulse transfer functions multiply.",
        model_equation("G_{1}(z)", parts[0]),
        model_equation("G_{2}(z)", parts[1]),
        model_equation("G_{1}(z)G_{2}(z)", apart),
        number_equation("DC gain", apart.dc_gain()),
    )
    without: Derivation = (
        "The second block sees all that the first does between samples, so they multiply in s.",
        model_equation("G_{1}G_{2}(s)", (first * second).minimal()),
        model_equation("G_{1}G_{2}(z)", joined),
        number_equation("DC gain", joined.dc_gain()),
        *([] if is_held else dict.fromkeys(impulse_warnings(first) + impulse_warnings(second))),
    )
    sections = (("With a sampler between", with_sampler), ("With no sampler between", without))
    sequences = {"With a sampler": long_division(apart, terms), "With none": long_division(joined, terms)}
    return Calculation(sections, sequences, joined)


def _inverted(first: tuple[str, Derivation], difference: Difference, terms: int) -> Calculation:
    model = difference.model
    sequence, form, final = long_division(model, terms), closed_form(model), final_value(model)
    start = f"For k ≥ {form.shift}. Before that, f(k) is 0." if form.shift else "For k ≥ 0."
    pulse = " δ is the unit pulse." if any(form.pulses) else ""
    pairs = " A pair's lower pole adds the conjugate." if any(mode.pole.im for mode in form.modes) else ""
    delay = ", with the delay taken out" if form.shift else ""
    residues = f"f(k) is the sum of the residues of F(z)·zᵏ⁻¹{delay}.{pairs}"
    values = (
        number_equation("f(0)", initial_value(model)),
        "There is no final value: (z − 1)·F(z) has a pole on or outside the unit circle."
        if final is None
        else number_equation("f(∞)", final),
    )
    recursion = Equation(f"{difference.output}(k)", difference_formula(difference))
    sections = (
        first,
        ("Closed form", (Equation("f(k)", sequence_formula(form)), start + pulse)),
        ("Partial fractions", fraction_derivation(form)),
        ("Inversion integral", (*residue_derivation(form), residues)),
        ("Long division", (Equation("F(z)", _series(sequence, model.relative_degree)),)),
        ("Initial and final values", values),
        ("Difference equation", (recursion, "F(z) is its pulse transfer function, and f(k) its pulse response.")),
    )
    return Calculation(sections, {"f(k)": sequence}, model, sequence_text(form))


def _both_ways(name: str, model: Zpk) -> Derivation:
    return model_equation(name, model), Equation(name, model_formula(model, expanded=True, inverse=True))


def _series(sequence: list[float], first: int) -> Formula:
    terms = [(term, f"z^{{{MINUS}{k}}}" if k else "") for k, term in enumerate(sequence)]
    return Formula(f"{signed_sum(terms[first : first + _TERMS_IN_SERIES], 4)} + …")
