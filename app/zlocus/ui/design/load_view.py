"""The pictures of the response to a step of the load."""

import numpy as np

from zlocus.evaluation.analyze import Analysis, load_response
from zlocus.notation.quantities import format_number
from zlocus.simulation.step_metrics import plot_duration
from zlocus.ui.plotting.picture import GuideLine, Picture, Remark, Series, points_of, sample_dots, stairs

# The output has returned to zero if it ends below this share of its peak.
_RETURN_TOLERANCE = 0.01
# The peak is labelled if it comes within this share of the time that is shown.
_LATEST_PEAK = 0.9


def load_pictures(analysis: Analysis) -> tuple[Picture, Picture]:
    """Return the pictures of the output and of the control after a step of the load."""
    step, sample_time = load_response(analysis), analysis.project.sample_time
    output, control = (points_of(signal.time, signal.value) for signal in (step.output, step.control))
    final = float(output.imag[-1])
    is_rejected = abs(final) < _RETURN_TOLERANCE * abs(output.imag).max()
    end = plot_duration(step, (0.0 if is_rejected else final) if analysis.stable else None, sample_time)
    peak = complex(output[abs(output.imag).argmax()])
    remarks = []
    if analysis.stable and peak.real < _LATEST_PEAK * end:
        remarks.append(Remark(f"peak {format_number(peak.imag, 3)}", peak))
    if analysis.stable and not is_rejected:
        remarks.append(
            Remark(f"ends at {format_number(final, 3)}", complex(end, np.interp(end, output.real, output.imag)))
        )
    dots = sample_dots("y(k)", points_of(step.samples.time, step.samples.value), "closed_loop", end / sample_time)
    span, guide_lines = (-0.015 * end, 1.015 * end), (GuideLine(y=0.0),)
    return (
        Picture((Series("y(t)", output, "closed_loop", size=2.0), *dots), guide_lines, tuple(remarks), span),
        Picture((Series("u(k)", stairs(control, sample_time), "controller"),), guide_lines, x_range=span),
    )
