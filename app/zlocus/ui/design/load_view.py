"""The pictures of the response to a step of the load."""

import numpy as np

from zlocus.evaluation.analyze import Analysis, load_response
from zlocus.notation.quantities import format_number
from zlocus.simulation.step_metrics import telling_duration
from zlocus.ui.plotting.picture import GuideLine, Picture, Remark, Series, points_of, sample_dots, stairs


def load_pictures(analysis: Analysis) -> tuple[Picture, Picture]:
    """The output and the control."""
    step, sample_time = load_response(analysis), analysis.project.sample_time
    output, control = (points_of(signal.time, signal.value) for signal in (step.output, step.control))
    rest = float(output.imag[-1])
    is_back = abs(rest) < 0.01 * abs(output.imag).max()
    end = telling_duration(step, (0.0 if is_back else rest) if analysis.stable else None, sample_time)
    peak = complex(output[abs(output.imag).argmax()])
    remarks = [Remark(f"peak {format_number(peak.imag, 3)}", peak)] * (analysis.stable and peak.real < 0.9 * end)
    if analysis.stable and not is_back:
        remarks.append(
            Remark(f"ends at {format_number(rest, 3)}", complex(end, np.interp(end, output.real, output.imag)))
        )
    dots = sample_dots("y(k)", points_of(step.samples.time, step.samples.value), "closed_loop", end / sample_time)
    span, rules = (-0.015 * end, 1.015 * end), (GuideLine(y=0.0),)
    return (
        Picture((Series("y(t)", output, "closed_loop", size=2.0), *dots), rules, tuple(remarks), span),
        Picture((Series("u(k)", stairs(control, sample_time), "controller"),), rules, x_range=span),
    )
