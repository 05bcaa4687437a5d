"""What each view of the Sampling workspace draws, against SciPy and closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from support.drawing import assert_follows, assert_same_points, assert_stairs, drawing_of
from support.drawn_loop import BAND, PLANT, PROJECT, H
from support.peer_loop import PeerLoop, decibels, degrees_along, discretized, filtered, ratio_at, step_in_s
from support.studio import click_tab
from zlocus.design.methods.emulation import Emulation

LEAD = ([3.0, 6.0], [1.0, 5.0])
EMULATED = replace(PROJECT, controller=Emulation("3(s+2)/(s+5)"))
BODE = "Frequency response: magnitude", "Frequency response: phase"


def open_page(studio, project, title):
    studio.open(project)
    click_tab(studio.go_to("Sampling").tabs, title)
    studio.settle()
    return studio.window.pages.current.page


def in_s(ratio):
    return lambda frequency: ratio_at(ratio, 1j * frequency)


def in_z(ratio, sample_time=H):
    return lambda frequency: ratio_at(ratio, np.exp(1j * frequency * sample_time))


def assert_bode(studio, names, shape, role, response, start=0, within=BAND):
    magnitude, phase = (drawing_of(studio.widget(name), "log").one(shape, role) for name in names)
    assert_follows(magnitude, lambda at: decibels(response(at)), 1e-4, within)
    assert_follows(phase, lambda at: degrees_along(response, at, start), 1e-3, within)


def test_each_equivalent_is_drawn_beside_the_original(studio):
    open_page(studio, EMULATED, "Equivalents")
    step, plane = (drawing_of(studio.widget(name)) for name in ("Step responses", "Poles and zeros"))
    assert_bode(studio, BODE, "dashes", "continuous", in_s(LEAD))
    assert_follows(step.one("dashes", "continuous"), lambda t: step_in_s(LEAD, t), 1e-4, within=(1e-9, np.inf))
    assert plane.one("cross", "continuous") == pytest.approx([np.exp(-5 * H)])
    assert plane.one("ring", "continuous") == pytest.approx([np.exp(-2 * H)])
    for role, method in (("series1", "bilinear"), ("series2", "euler"), ("series3", "backward_diff")):
        equivalent = discretized(LEAD, H, method)
        assert_bode(studio, BODE, "line", role, in_z(equivalent))
        assert_stairs(step.one("line", role), filtered(equivalent, np.ones(30)), H)
        assert_same_points(plane.one("cross", role), np.roots(equivalent[1]))
        assert_same_points(plane.one("ring", role), np.roots(equivalent[0]))
    # Tustin's rule maps the left half-plane onto the unit disc.
    assert abs(plane.one("area", "good")) == pytest.approx(1)


def test_a_resampled_controller_is_drawn_with_the_given_and_the_continuous_one(studio):
    open_page(studio, EMULATED, "Back to s")
    step = drawing_of(studio.widget("Step responses"))
    assert_bode(studio, BODE, "dashes", "continuous", in_s(LEAD))
    assert_follows(step.one("dashes", "continuous"), lambda t: step_in_s(LEAD, t), 1e-4, within=(1e-9, np.inf))
    for role, sample_time in (("series1", H), ("series2", H / 2)):
        equivalent = discretized(LEAD, sample_time, "bilinear")
        assert_bode(studio, BODE, "line", role, in_z(equivalent, sample_time))
        assert_stairs(step.one("line", role), filtered(equivalent, np.ones(30)), sample_time)
        nyquist = drawing_of(studio.widget(BODE[0]), "log").one("x rule", role)
        assert nyquist == pytest.approx([np.pi / sample_time])


def test_the_margins_and_the_overshoot_are_drawn_against_the_sample_time(studio):
    integrating = ([3.0, 3.0], [1.0, 0.0])
    open_page(studio, replace(PROJECT, controller=Emulation("3(s+1)/s")), "Sample time")

    def figures(sample_time):
        loop = PeerLoop(PLANT, sample_time, discretized(integrating, sample_time, "bilinear"))
        overshoot = 100 * (loop.output(np.linspace(0, 3, 3000)).max() - 1)
        return 180 + loop.phase(loop.crossover)[0], -loop.magnitude(loop.phase_crossover), overshoot

    for index, name in enumerate(("Phase margin (°)", "Gain margin (dB)", "Overshoot (%)")):
        points = drawing_of(studio.widget(f"{name} against h"), "log").points("line", "loop")
        points = points[(points.real > 0.03) & (points.real < 0.3)][::3]
        assert len(points) >= 3
        assert points.imag == pytest.approx([figures(at)[index] for at in points.real], abs=0.01)
    continuous = in_s((np.polymul(PLANT[0], [3, 3]), np.append(PLANT[1], 0)))
    crossover = optimize.brentq(lambda at: abs(continuous(at)) - 1, 0.1, 30)
    estimate = drawing_of(studio.widget("Phase margin (°) against h"), "log").one("dashes", "continuous")
    assert_follows(estimate, lambda h: np.degrees(np.angle(-continuous(crossover)) - crossover * h / 2))


def test_the_loop_gain_past_nyquist_is_its_alias(studio):
    open_page(studio, replace(PROJECT, controller=Emulation("3(s+1)/s")), "Sample time")
    studio.type("Sample time", "0.2")
    names = "Loop gain past Nyquist: magnitude", "Loop gain past Nyquist: phase"
    loop = PeerLoop(PLANT, 0.2, discretized(([3.0, 3.0], [1.0, 0.0]), 0.2, "bilinear"))
    continuous = in_s((np.polymul(PLANT[0], [3, 3]), np.append(PLANT[1], 0)))
    assert_bode(studio, names, "dashes", "continuous", continuous, -90)
    assert_bode(studio, names, "line", "controller", lambda at: continuous(at) / (1 + 0.1j * at), -90)
    magnitude, phase = (drawing_of(studio.widget(name), "log").one("line", "loop") for name in names)
    assert magnitude.real.max() > 2 * loop.nyquist
    assert_follows(magnitude, loop.magnitude, 1e-4)
    assert np.exp(1j * np.radians(phase.imag)) == pytest.approx(np.exp(1j * np.angle(loop.gain(phase.real))), abs=1e-5)


def test_the_bench_draws_the_sine_its_alias_the_holds_and_the_slopes(studio):
    open_page(studio, PROJECT, "Signal bench")
    studio.type("Noise", "0")
    studio.type("Frequency", "9 Hz")
    signal, slope = (drawing_of(studio.widget(name)) for name in ("Signal", "Derivative estimates"))

    def sine(t):
        return np.sin(2 * np.pi * 9 * t)

    assert_follows(signal.one("line", "continuous"), sine)
    assert_follows(signal.one("dashes", "bad"), lambda t: -np.sin(2 * np.pi * t))
    assert_follows(signal.one("dot", "text"), sine)
    assert_stairs(signal.one("line", "series1"), sine(np.arange(20) * H), H)
    assert_follows(slope.one("dashes", "continuous"), lambda t: 18 * np.pi * np.cos(18 * np.pi * t))
    assert_follows(slope.one("line", "series1"), lambda t: (sine(t) - sine(t - H)) / H)
    assert_follows(slope.one("line", "series2"), lambda t: (sine(t + H) - sine(t)) / H)
    gain, phase = (drawing_of(studio.widget(name)) for name in ("Gain of the holds", "Phase of the holds"))
    assert_follows(gain.one("line", "series1"), lambda at: abs(np.sinc(at * H / (2 * np.pi))))
    assert_follows(phase.one("line", "series1"), lambda at: -np.degrees(at * H / 2))
    assert_follows(gain.one("line", "series2"), lambda at: np.hypot(1, at * H) * np.sinc(at * H / (2 * np.pi)) ** 2)
    assert gain.place_of("Nyquist").real == pytest.approx(np.pi / H)


def test_the_calculator_draws_the_samples_on_the_signal(studio):
    open_page(studio, PROJECT, "z-transform")
    studio.type("F(s)", "1/((s+1)^2+4)")
    sequence = drawing_of(studio.widget("Sequence"))
    for shape, role in (("dot", "series1"), ("dashes", "continuous")):
        assert_follows(sequence.one(shape, role), lambda k: np.exp(-k * H) * np.sin(2 * k * H) / 2)
    assert sequence.one("dot", "series1").real == pytest.approx(np.arange(20))
