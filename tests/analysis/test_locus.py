import math

import numpy as np
import pytest

from support.loops import analysis_of, assert_same_roots
from zlocus.analysis.damping import (
    corner_of,
    damping_and_frequency,
    damping_for_overshoot,
    point_at,
    region_outline,
    with_corner,
)
from zlocus.analysis.locus import log_factor_at, trace_locus
from zlocus.progress import AbandonedError


def loop_gain(*arguments):
    return analysis_of(*arguments).loop.gain


def assert_has_every_root(locus, model, stride=1):
    above, below = model.polynomials()
    for log_factor, row in zip(locus.log_factors[1:-1:stride], locus.offsets[1:-1:stride], strict=True):
        wanted = np.polyadd(below, np.exp(log_factor) * np.array(above))
        assert np.poly(1 + row) == pytest.approx(wanted, abs=1e-5 * abs(wanted).max())


def test_two_poles_and_a_zero_give_a_circle_with_exact_breakaways():
    points = 1 + trace_locus(loop_gain("(z+0.5)/((z-1)(z-0.5))", 1.0)).offsets.ravel()
    radius = math.sqrt(1.5)
    assert abs(points[abs(points.imag) > 1e-6] + 0.5) == pytest.approx(radius, rel=1e-6)
    for breakaway in (-0.5 + radius, -0.5 - radius):
        assert np.count_nonzero(abs(points - breakaway) < 1e-5) == 2


@pytest.mark.parametrize(
    "arguments",
    [
        ("0.1/(s(s+0.1))", 1.0, "9(z-0.905)/(z+0.2)"),
        ("(s^2+0.1s+16)/(s(s+1)(s^2+0.2s+25)(s^2+0.4s+100))", 0.1, "2(z-0.9)/(z-0.6)"),
        ("1/(s(s+1)(s+3))", 1e-5, "1"),
        ("exp(-3s)/(10s+1)", 0.1, "(z-0.99)/(z-1)"),
    ],
)
def test_branches_solve_the_equation_and_do_not_jump(arguments):
    loop = loop_gain(*arguments)
    locus = trace_locus(loop)
    assert_same_roots(locus.offsets[0], loop.all_poles)
    offsets = locus.offsets[1:-1]
    is_clear = (abs(offsets[..., None] - loop.roots) > 1e-3 * abs(offsets[..., None])).all(axis=-1)
    residual = 1 + np.exp(loop.log_at(offsets) + locus.log_factors[1:-1, None])
    assert abs(residual[is_clear]).max() < 1e-3
    off_axis = (abs(offsets[1:].imag) > 1e-3 * abs(offsets[1:])) & (abs(1 + offsets[1:]) < 1.3)
    assert abs(np.diff(offsets, axis=0))[off_axis].max() < 0.12


def test_the_locus_is_smooth_on_the_scale_of_fast_sampling():
    offsets = trace_locus(loop_gain("1/(s(s+1)(s+3))", 1e-5)).offsets
    nearby = (abs(offsets[1:]) < 1e-4) & (offsets[1:].imag != 0)
    assert np.count_nonzero(nearby) > 50
    assert abs(np.diff(offsets, axis=0))[nearby].max() < 1e-5


def test_the_gain_at_a_point_of_the_locus():
    # z² − z + K has its roots at 0.5 ± 0.5j for K = 0.5.
    assert log_factor_at(loop_gain("0.1/(z(z-1))", 1.0), -0.5 + 0.5j) == pytest.approx(math.log(5))


def test_a_trace_can_be_abandoned():
    with pytest.raises(AbandonedError):
        trace_locus(loop_gain("1/(z(z-1))", 1.0), lambda: False)


@pytest.mark.parametrize("frequency", [1e-9, 0.3, 3.0])
def test_damping_and_frequency_invert_the_map(frequency):
    found = damping_and_frequency(point_at(np.array([0.4]), frequency))
    assert np.concatenate(found) == pytest.approx([0.4, frequency], rel=1e-12)


def test_the_allowed_region():
    assert damping_for_overshoot(100 * math.exp(-math.pi)) == pytest.approx(math.sqrt(0.5))
    damping, frequency = damping_and_frequency(region_outline(0.5, 0.2))
    assert np.minimum(damping - 0.5, damping * frequency - 0.2) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("offset", [-1e-6 + 0j, -0.5 + 0j, -1.7 + 0j, 0.3 + 0j, -0.2 + 0.3j])
def test_a_root_at_its_own_corner_stays(offset):
    assert with_corner(offset, corner_of(offset)) == pytest.approx(offset, rel=1e-12)


@pytest.mark.parametrize(
    ("plant", "sample_time", "controller"),
    [
        ("0.1/(s(s+0.1))", 1.0, "9(z-{})/(z+0.2)"),
        ("(s^2+0.1s+9)/(s(s+1)(s^2+0.2s+25))", 0.1, "2(z-{})/(z-0.6)"),
        ("exp(-2s)/(10s+1)", 0.1, "(z-{})/(z-1)"),
        ("1/s^2", 1.0, "{}(z-0.8)/z"),
    ],
)
def test_a_locus_carried_through_a_drag_has_every_root_on_unbroken_branches(plant, sample_time, controller):
    rng, locus, carried = np.random.default_rng(5), None, 0
    for place in 0.97 - np.cumsum(rng.uniform(0, 0.06, 25)):
        analysis = analysis_of(plant, sample_time, controller.format(round(place, 4)))
        locus = trace_locus(analysis.loop.gain, earlier=locus)
        carried += locus.age > 0 or "{}(" in controller
        assert_has_every_root(locus, (analysis.plant * analysis.law.feedback).minimal_in_z(), stride=7)
        before, after = locus.offsets[1:-2], locus.offsets[2:-1]
        is_curved = ((before.imag != 0) | (after.imag != 0)) & (abs(1 + before) < 1.2) & (abs(1 + after) < 1.2)
        assert abs(after - before)[is_curved].max() < 0.16
    assert carried > 15


def test_a_locus_carried_along_the_sample_time_has_every_root():
    locus, carried = None, 0
    for sample_time in np.geomspace(0.2, 0.05, 30).round(4).tolist():
        analysis = analysis_of("(s^2+0.1s+9)/(s(s+1)(s^2+0.2s+25))", sample_time, "2(z-0.9)/(z-0.6)")
        locus = trace_locus(analysis.loop.gain, earlier=locus)
        carried += locus.age > 0
        assert_has_every_root(locus, analysis.plant * analysis.law.feedback)
    assert carried > 20


@pytest.mark.parametrize("plant", ["exp(-s)/(10s+1)", "(s^2/16+0.01s+1)/(s(s+1)(s/5+1)(s^2/25+0.01s+1))"])
def test_no_real_branch_passes_a_pole_when_a_dragged_zero_does(plant):
    rng, locus = np.random.default_rng(2), None
    for place in 1.1 - np.cumsum(rng.uniform(0, 0.04, 80)):
        loop = loop_gain(plant, 0.1, f"2(z-({place:.4f}))/(z-0.6)")
        locus = trace_locus(loop, earlier=locus)
        before, after = locus.offsets[1:-2], locus.offsets[2:-1]
        is_real = (abs(before.imag) < 1e-9) & (abs(after.imag) < 1e-9) & (abs(after - before) < 2)
        for pole in loop.all_poles[loop.all_poles.imag == 0].real:
            assert ((before.real - pole) * (after.real - pole))[is_real].min() > -1e-4
