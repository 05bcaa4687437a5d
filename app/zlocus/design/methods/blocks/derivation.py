"""The working of a compensator made of blocks."""

from flint import fmpq

from zlocus.design.fields import Number, frequency_of
from zlocus.design.inputs import DesignInputs
from zlocus.design.methods.blocks.block import BLOCK_TYPES, FREQUENCY_KEYS, Chain, block_in_s, block_in_z, values_of
from zlocus.lti.model import Zpk
from zlocus.notation.derivation import Derivation, Equation, model_equation, number_equation
from zlocus.notation.formula import Formula
from zlocus.notation.quantities import format_number, frequency_text


def blocks_derivation(
    blocks: Chain, crossover: Number | None, gain: fmpq, feedback: Zpk, inputs: DesignInputs
) -> Derivation:
    unit = inputs.frequency_unit
    steps: list[str | Equation] = ["The controller is a gain and these blocks in series."]
    if crossover is not None:
        held = frequency_text(frequency_of(crossover, "crossover", inputs.parameters), unit, 4)
        steps.append(f"The gain makes the sampled loop's magnitude 1 at {held}.")
    steps.append(number_equation("K", float(gain)))
    for index, values in values_of(blocks, inputs.parameters, inputs.sample_time):
        kind = BLOCK_TYPES[values.type]
        facts = [
            f"{key} {frequency_text(getattr(values, key), unit, 4)}"
            if key in FREQUENCY_KEYS
            else f"{key} {format_number(getattr(values, key))}{' dB' if key == 'depth' else ''}"
            for key in kind.keys
        ]
        steps += [
            ", ".join([kind.title, *facts, *(["prewarped there"] if kind.is_prewarped else [])]) + ":",
            model_equation(f"C_{{{index + 1}}}(s)", block_in_s(values)),
            model_equation(f"C_{{{index + 1}}}(z)", block_in_z(values, inputs.sample_time)),
        ]
    return (
        *steps,
        f"Each goes to z by Tustin's rule, with h = {format_number(inputs.sample_time)} s. Prewarping at ω puts "
        "ω/tan(ωh/2) in place of 2/h. Factors z + 1 that the blocks share cancel.",
        Equation("s", Formula("2 (z − 1)", "h (z + 1)")),
        model_equation("C(z)", feedback),
    )
