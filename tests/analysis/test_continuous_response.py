"""The margins of a loop in s, and the curves that the frequency views are drawn from."""

import math

import numpy as np
import pytest

from zlocus.analysis.continuous_response import ContinuousResponse, continuous_margins
from zlocus.analysis.contours import from_nichols, m_contour, on_nichols, sensitivity_at, sensitivity_circle
from zlocus.analysis.envelopes import envelope, resampled
from zlocus.analysis.w_plane import WarpedResponse, warped
from zlocus.notation.expression import read_model


def changes_of_sign(values):
    return np.flatnonzero(np.sign(values[1:]) != np.sign(values[:-1]))


@pytest.mark.parametrize("seed", range(25))
def test_every_crossing_that_a_fine_sweep_sees_is_found(seed):
    chance = np.random.default_rng(seed)
    gain, zero, pole, peak = (10 ** chance.uniform(-0.5, 1, 4)).round(2)
    width, delay = round(peak * 10 ** chance.uniform(-2, 0), 4), chance.choice([0, 0.05])
    margins = continuous_margins(read_model(f"{gain}(s+{zero})/(s(s+{pole})(s^2+{width}s+{peak}^2))*exp(-{delay}s)"))
    s = 1j * np.geomspace(1e-5, 300, 300_000)
    loop = gain * (s + zero) / (s * (s + pole) * (s * s + width * s + peak**2)) * np.exp(-delay * s)
    unit, real = changes_of_sign(abs(loop) - 1), changes_of_sign(loop.imag)
    negative = real[loop.real[real] < 0]
    assert [each.frequency for each in margins.phase_margins] == pytest.approx(s.imag[unit], rel=1e-4)
    assert [each.value for each in margins.phase_margins] == pytest.approx(np.angle(-loop[unit], deg=True), abs=0.5)
    in_sweep = [each.value for each in margins.gain_margins if each.frequency < 300]
    assert in_sweep == pytest.approx(-20 * np.log10(abs(loop[negative])), abs=0.1)


def test_the_crossovers_close_beside_an_undamped_resonance_are_found():
    margins = continuous_margins(read_model("0.1/(s(s^2+400))"))
    exact = np.sort(abs(np.roots([1, 0, -400, 0.1])))
    assert [each.frequency for each in margins.phase_margins] == pytest.approx(exact, rel=1e-10)
    assert margins.gain is None


def test_the_slope_in_s_is_the_derivative_of_the_response():
    response, at = ContinuousResponse(read_model("3(s-2)/(s(s^2+s+4))*exp(-0.3s)")), np.array([0.1, 1.9, 30.0])
    difference = (response.log_value(at * (1 + 1e-6)) - response.log_value(at * (1 - 1e-6))) / (2e-6 * at)
    assert response.log_slope(at) == pytest.approx(difference, rel=1e-6)


def test_on_the_w_plane_a_tustin_equivalent_has_the_response_that_it_came_from():
    # With h = 0.2, Tustin's rule turns 10/(s + 10) into this.
    response = WarpedResponse(read_model("0.5(z+1)/z").delta_zpk, 0.2, delay=0.01)
    nu = np.array([0.1, 10.0, 500.0])
    assert np.exp(response.log_value(nu)) == pytest.approx(10 / (1j * nu + 10) * np.exp(-0.01j * nu))
    assert warped(np.array([math.pi / 2 / 0.2]), 0.2) == pytest.approx([10])


@pytest.mark.parametrize("decibels", [-6.0, 3.0])
def test_an_m_contour_is_the_textbooks_circle(decibels):
    m = 10 ** (decibels / 20)
    assert abs(m_contour(decibels) - m**2 / (1 - m**2)) == pytest.approx(m / abs(1 - m**2))


def test_the_zero_decibel_contour_is_the_line_halfway_to_minus_one():
    assert m_contour(0.0).real == pytest.approx(-0.5)


def test_a_sensitivity_circle_keeps_its_level_on_the_nichols_chart():
    points = on_nichols(sensitivity_circle(2.0))
    assert (points.imag.min(), points.imag.max()) == pytest.approx(20 * np.log10([0.5, 1.5]))
    assert points.real.max() == pytest.approx(30, abs=0.05)
    assert [sensitivity_at(from_nichols(point)) for point in points] == pytest.approx([2.0] * len(points))


def test_an_envelope_takes_each_point_from_whichever_curve_is_outermost():
    rising, falling, empty = ([0.0, 2.0], [0.0, 2.0]), ([0.0, 1.0], [2.0, 1.0]), ([], [])
    lowest, highest = envelope(resampled([rising, empty, falling], np.array([0.0, 0.5, 1.0, 2.0])))
    assert (lowest.tolist(), highest.tolist()) == ([0, 0.5, 1, 1], [2, 1.5, 1, 2])
