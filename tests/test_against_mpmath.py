"""Random loops up to order 15, sampled down to 1e-6 of their slowest time constant, against 260-digit arithmetic."""

import math
import os
import random

import numpy as np
import pytest

from support.loops import analysis_of, assert_same_roots
from support.reference import ReferenceLoop, from_roots, is_schur, mp, offsets_of

SEEDS = range(int(os.environ.get("ZLOCUS_TEST_LOOPS", "28")))


def decimal(number):
    return f"{number:.5g}"


def random_roots(rng, count, right_half_chance):
    """Return factors as text, and their roots. Sizes run from 1 to 100."""
    text, roots = "", []
    while len(roots) < count:
        size = 10 ** rng.uniform(0, 2) if roots else 1.0
        sign = -1 if rng.random() < right_half_chance else 1
        if count - len(roots) > 1 and rng.random() < 0.4:
            damping = 10 ** rng.uniform(-2, -0.05)
            real, height = decimal(sign * damping * size), decimal(size * math.sqrt(1 - damping**2))
            text += f"((s+{real})^2+{height}^2)"
            roots += [mp.mpc(-mp.mpf(real), height), mp.mpc(-mp.mpf(real), -mp.mpf(height))]
        else:
            real = decimal(sign * size * rng.uniform(0.9, 1))
            text += f"(s+{real})"
            roots.append(-mp.mpf(real))
    return text, roots


def random_loop(seed):
    """Return a loop. Every order from 2 to 15 and every decade of sample time comes up in the first 28 seeds."""
    rng = random.Random(seed)
    order = 1 + seed % 14
    period = f"1e-{6 - seed // 2 % 7}" if seed // 2 % 7 < 6 else "0.3"
    integrates = order > 1 and rng.random() < 0.4
    below, poles = random_roots(rng, order - integrates, 0.03)
    above, zeros = random_roots(rng, rng.randrange(order), 0.15)
    gain = decimal(10 ** rng.uniform(-1.3, 0.3) * float(abs(mp.fprod(poles) / mp.fprod(zeros))))
    dead_time = decimal(float(period) * rng.choice([0, 0, 1, 0.4, 2.7]))
    zero, pole = (f"{math.exp(-float(period) * 10 ** rng.uniform(-0.3, 0.7)):.12f}" for _ in range(2))
    analysis = analysis_of(
        f"{gain}{above}/({'s' * integrates}{below})*exp(-{dead_time}s)", float(period), f"(z-{zero})/(z-{pole})"
    )
    controller = (from_roots([mp.mpf(root)]) for root in (zero, pole))
    poles += [mp.zero] * integrates
    return analysis, ReferenceLoop(mp.mpf(gain), zeros, poles, mp.mpf(dead_time), mp.mpf(period), *controller)


@pytest.fixture(scope="module", params=SEEDS)
def loop(request):
    return random_loop(request.param)


def test_sampled_plant(loop):
    analysis, reference = loop
    assert float(analysis.plant.gain) == pytest.approx(float(reference.plant_above[0]), rel=1e-14, abs=0)
    assert_same_roots(analysis.plant.delta_zpk.zeros, offsets_of(reference.plant_above), 1e-14)


def test_closed_loop_poles(loop):
    analysis, reference = loop
    assert_same_roots(analysis.loop.poles, reference.closed_offsets, 1e-10)
    assert analysis.stable == is_schur(reference.characteristic())


def test_every_crossing_and_its_margin(loop):
    analysis, reference = loop
    nyquist = math.pi / analysis.project.sample_time
    margins = analysis.margins
    for found, wanted in zip((margins.phase_margins, margins.gain_margins), reference.crossovers(), strict=True):
        inner = [margin.frequency for margin in found if 0 < margin.frequency < nyquist]
        assert inner == pytest.approx([float(frequency) for frequency in wanted], rel=1e-8)
    for margin in margins.phase_margins:
        wanted = mp.degrees(mp.arg(-reference.gain_at(margin.frequency)))
        assert margin.value == pytest.approx(float(wanted), abs=1e-7)
    for margin in margins.gain_margins:
        wanted = -20 * mp.log10(abs(reference.gain_at(margin.frequency)))
        assert margin.value == pytest.approx(float(wanted), abs=1e-7)


def test_stable_gains(loop):
    analysis, reference = loop
    intervals = analysis.loop.stable_gains
    bounds = [bound for interval in intervals for bound in interval if bound and math.isfinite(bound)]
    trials = [bound * nudge for bound in bounds for nudge in (1 - 1e-8, 1 + 1e-8)]
    trials += [sign * factor for sign in (-1, 1) for factor in np.geomspace(1e-4, 1e6, 40).tolist()]
    for factor in trials:
        assert any(low < factor < high for low, high in intervals) == is_schur(reference.characteristic(factor)), factor


def test_step_response_between_samples(loop):
    analysis, reference = loop
    output, figures = analysis.step.output, analysis.figures
    size = abs(output.value).max()
    for index in np.linspace(0, len(output.time) - 1, 6).astype(int):
        assert output.value[index] == pytest.approx(reference.output(mp.mpf(output.time[index])), abs=1e-8 * size)
    if analysis.stable:
        # A loop that rings for thousands of cycles needs many looks to be caught outside the band.
        def worst(start, end):
            times = np.linspace(start, end, 25) * figures.settling_time
            return max(abs(reference.output(mp.mpf(time)) / figures.final - 1) for time in times)

        assert worst(0.999, 1.0005) > 0.02 > worst(1.001, 1.05)
