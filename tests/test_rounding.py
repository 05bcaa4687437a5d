"""Inputs on which the rounding of floats, or of an irrational constant, could decide the answer."""

import math

import pytest
from scipy.signal import lfilter

import zlocus
from support.loops import project_of
from zlocus.analysis.stability.boundary import Boundary
from zlocus.analysis.stability.subject import TypedPolynomial
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.notation.expression import read_constant, read_model
from zlocus.progress import UNWATCHED


@pytest.mark.parametrize(
    ("order", "period", "pole", "options", "is_fragile"),
    [
        (2, 0.01, 0.98, {}, True),
        (4, 0.01, 0.98, {}, True),
        (4, 0.001, 0.998, {"integral": True, "cancel_poles": "none"}, False),
    ],
)
def test_the_step_of_a_loop_of_enormous_gain(order, period, pole, options, is_fragile):
    analysis = zlocus.analyze(project_of(f"1/(s+1)^{order}", period, Rst((str(pole),) * order, **options)))
    kept = [complex(zero).real for zero in analysis.plant.zeros if zero.re < 0]
    wanted = [0.0] + [1.0] * round(8 / period)
    for above, below in [*(([1, -zero], [1 - zero]) for zero in kept), *[([1 - pole], [1, -pole])] * order]:
        wanted = lfilter(above, below, wanted)
    samples = analysis.step.samples
    numbers = (samples.time / period).round().astype(int)
    early = numbers < len(wanted)
    assert samples.value[early] == pytest.approx(wanted[numbers[early]], abs=1e-8)
    assert analysis.figures.settling_time == pytest.approx(period * (wanted < 0.98).sum(), abs=period)
    assert any("barely stable" in warning for warning in analysis.warnings) == is_fragile


@pytest.mark.parametrize(
    ("text", "level", "counts"),
    [
        ("s^3+sqrt(2)s^2+sqrt(2)s+2", "0", (1, 2, 0)),
        ("z^2-2z cos(pi/4)+sin(pi/4)^2+cos(pi/4)^2", "1", (0, 2, 0)),
        ("z^2-2exp(-0.1)cos(1)z+exp(-0.2)", "exp(-0.1)", (0, 2, 0)),
        ("z^2-2exp(-1)z+exp(-2)", "exp(-1)", (0, 2, 0)),
        ("(z-exp(-1e-15))(z-exp(1e-15))", "1", (1, 0, 1)),
        ("z-1+1e-60", "1", (1, 0, 0)),
    ],
)
def test_roots_on_the_boundary(text, level, counts):
    subject = TypedPolynomial.read(text)
    assert subject.counts(Boundary.read(subject.variable, level), UNWATCHED) == counts


def test_values_that_should_be_exact():
    assert [2 * read_constant(text) for text in ("cos(pi)", "sin(pi/6)", "ln(e)")] == [-2, 1, 2]
    first, second = read_model("z/(z^2-2exp(-1)z+exp(-2))").poles
    assert first == second
    assert complex(first) == pytest.approx(math.exp(-1), rel=1e-15)


@pytest.mark.parametrize("kind", [Rst, StateFeedback])
def test_a_mode_that_sampling_hides(kind):
    with pytest.raises(zlocus.InputError, match=r"(un|not )controllable"):
        zlocus.analyze(project_of("1/(s^2+pi^2)", 1.0, kind(poles=("0.5", "0.5"))))
