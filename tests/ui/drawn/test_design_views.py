"""What each view of the Design workspace draws, against SciPy."""

from dataclasses import replace

import numpy as np
import pytest

from support.drawing import assert_follows, assert_same_points, assert_stairs, drawing_of, is_on_screen
from support.drawn_loop import BAND, CONTROLLER, PEER, PLANT, PROJECT, H
from support.peer_loop import PeerLoop, decibels, degrees_along, discretized, ratio_at, step_in_s
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.project.document import Kept
from zlocus.realization.options import ExportOptions

LOOP_GAIN = "Magnitude of the loop gain", "Phase of the loop gain"
STEP = "Step response of the output", "Step response of the control"
DENSE = np.geomspace(*BAND, 20_000)


@pytest.fixture
def design(studio):
    studio.open(PROJECT)
    return studio


def drawings(studio, names, x="linear"):
    return [drawing_of(studio.widget(name), x) for name in names]


def frequency_view(studio, title):
    studio.choose("Frequency view", title)
    return drawings(studio, [f"{title}: magnitude", f"{title}: phase"], "log")


def plane_view(studio, title):
    studio.choose("Frequency view", title)
    return drawing_of(studio.widget(title))


def damping_of(z):
    return -np.cos(np.angle(np.log(z)))


def test_the_z_plane_marks_poles_with_crosses_and_zeros_with_rings(design):
    plane = drawing_of(design.zplane, "z")
    for role, (above, below) in (("plant", PEER.sampled), ("controller", CONTROLLER)):
        assert_same_points(plane.points("cross", role), np.roots(below))
        assert_same_points(plane.points("ring", role), np.roots(above))
    assert_same_points(plane.points("square", "closed_loop"), PEER.poles)


def test_the_locus_is_where_the_loop_gain_is_negative_and_passes_through_the_poles(design):
    branches = drawing_of(design.zplane, "z").one("line", "loop")
    assert branches.shape[1] == len(PEER.poles)
    points = branches[np.isfinite(branches) & (abs(branches) < 10)]
    ends = np.concatenate([np.roots(PEER.above), np.roots(PEER.below)])
    points = points[abs(np.subtract.outer(points, ends)).min(axis=1) > 1e-3]
    assert len(points) > 100
    assert abs(np.angle(-ratio_at((PEER.above, PEER.below), points))).max() < 1e-4
    assert abs(np.subtract.outer(PEER.poles, points)).min(axis=1).max() < 0.03


def test_the_grid_has_the_unit_circle_and_curves_of_the_damping_and_frequency_that_it_names(design):
    plane = drawing_of(design.zplane, "z")
    circle = plane.points("line", "muted")
    assert abs(circle) == pytest.approx(1) and np.ptp(np.angle(circle)) == pytest.approx(2 * np.pi)
    named = {float(text.removeprefix("ζ = ").removesuffix(" rad/s")): z for text, z in plane.labels.items()}
    dampings = [value for value in named if value < 1]
    frequencies = [value for value in named if value > 1]
    assert len(dampings) >= 5 and len(frequencies) >= 3
    assert [damping_of(named[value]) for value in dampings] == pytest.approx(dampings)
    assert [abs(np.log(named[value])) / H for value in frequencies] == pytest.approx(frequencies)
    grid = plane.points("line", "guide")
    grid = grid[abs(grid - 1) > 1e-6]
    is_on_spiral = abs(np.subtract.outer(damping_of(grid), np.arange(1, 10) / 10)).min(axis=1) < 1e-6
    is_on_arc = abs(np.subtract.outer(abs(np.log(grid)) / H, frequencies)).min(axis=1) < 1e-6
    assert is_on_spiral.any() and is_on_arc.any() and (is_on_spiral | is_on_arc).all()


def test_the_allowed_region_ends_where_the_damping_or_the_decay_is_just_enough(studio):
    studio.open(replace(PROJECT, requirements=(("damping", 0.6), ("settling_time", 2.0))))
    plane = drawing_of(studio.zplane, "z")
    outline = plane.one("area", "good")
    # A pole of this radius decays to 2 % in 2 s.
    radius = 0.02 ** (H / 2.0)
    assert damping_of(outline).min() == pytest.approx(0.6) and abs(outline).max() == pytest.approx(radius)
    assert (np.isclose(damping_of(outline), 0.6) | np.isclose(abs(outline), radius)).all()
    least_damped = min(PEER.poles[PEER.poles.imag >= 0], key=damping_of)
    assert plane.place_of(f"ζ = {damping_of(least_damped):.3g}") == pytest.approx(least_damped)


def test_wanted_poles_are_diamonds_with_the_closed_loop_poles_on_them(studio):
    wanted, estimator = ("0.7±0.2j", "0.5"), ("0.1", "0.2", "0.3")
    studio.open(replace(PROJECT, controller=StateFeedback(wanted, estimator_poles=estimator)))
    plane = drawing_of(studio.zplane, "z")
    assert_same_points(plane.points("diamond", "controller"), [0.7 + 0.2j, 0.7 - 0.2j, 0.5])
    assert_same_points(plane.points("diamond", "estimator"), [0.1, 0.2, 0.3])
    assert_same_points(plane.points("square", "closed_loop"), [0.7 + 0.2j, 0.7 - 0.2j, 0.5, 0.1, 0.2, 0.3])


def test_the_bode_plot_has_the_loop_gain_its_margins_and_the_controllers_corners(design):
    magnitude, phase = drawings(design, LOOP_GAIN, "log")
    assert_follows(magnitude.one("line", "loop"), PEER.magnitude, within=BAND)
    assert_follows(phase.one("line", "loop"), PEER.phase, within=BAND)
    at, reversal = PEER.crossover, PEER.phase_crossover
    lag, height = PEER.phase(at)[0], PEER.magnitude(reversal)
    assert phase.one("line", "text") == pytest.approx([at + 1j * lag, at - 180j])
    assert magnitude.all("line", "text")[-1] == pytest.approx([reversal + 1j * height, reversal])
    assert phase.place_of(f"PM {180 + lag:.3g}° at {at:.3g} rad/s").real == pytest.approx(at)
    assert magnitude.place_of(f"GM {-height:.3g} dB at {reversal:.3g} rad/s").real == pytest.approx(reversal)
    assert magnitude.one("dot", "loop") == pytest.approx([at])
    assert phase.one("dot", "loop") == pytest.approx([reversal - 180j, PEER.nyquist - 180j])
    assert magnitude.one("shade", "muted")[0].real == pytest.approx(PEER.nyquist)
    for glyph, roots in (("ring", [0.7, 0.93]), ("cross", [0.3])):
        handles = np.sort(magnitude.points(glyph, "controller"))[::-1]
        # A root's corner is where it lies in the w-plane, unwarped.
        assert handles.real == pytest.approx([2 / H * np.arctan((1 - z) / (1 + z)) for z in roots])
        assert_follows(handles, PEER.magnitude, 0.05, least=1)


def test_the_step_has_the_output_between_the_samples_and_the_held_control(design):
    output, control = drawings(design, STEP)
    y, u = PEER.samples(60)
    assert_follows(output.one("line", "closed_loop"), PEER.output, 1e-5, within=(0, 6), least=100)
    assert_follows(output.one("dot", "closed_loop")[:40], lambda t: y[np.rint(t / H).astype(int)])
    assert_stairs(control.one("line", "controller"), u[:40], H)
    times = np.linspace(0, 20, 40_001)
    exact = PEER.output(times)
    peak = output.place_of(f"{100 * (exact.max() - 1):.3g} %")
    assert peak == pytest.approx(times[exact.argmax()] + 1j * exact.max(), abs=H / 10)
    assert peak.imag == pytest.approx(exact.max(), abs=1e-4)
    assert output.place_of("settles at").real == pytest.approx(times[abs(exact - 1) > 0.02][-1], abs=2e-3)


def test_what_a_view_is_told_to_draw_reaches_the_screen_in_both_themes(design):
    magnitude, phase, output = map(design.widget, (*LOOP_GAIN, STEP[0]))
    for is_dark in (False, True):
        design.zplane.appearance.set_dark(is_dark)
        design.settle()
        for view, point, role, beside in (
            (design.zplane, PEER.poles[PEER.poles.imag.argmax()] - 1, "closed_loop", 0.2j),
            (magnitude, 1j * PEER.magnitude(1.0), "loop", 15j),
            (phase, 1j * PEER.phase(1.0)[0], "loop", -30j),
            (output, 0.25 + 1j * PEER.output([0.25])[0], "closed_loop", 0.5),
        ):
            assert is_on_screen(view, point, role), view.accessibleName()
            assert not is_on_screen(view, point + beside, role), view.accessibleName()


def test_an_emulation_shows_its_continuous_design_dashed(studio):
    in_s = ([6.0, 9.0], [1.0, 0.0])
    studio.open(replace(PROJECT, controller=Emulation("6(s+1.5)/s")))
    above, below = (np.polymul(*pair) for pair in zip(PLANT, in_s, strict=True))
    sampled = PeerLoop(PLANT, H, discretized(in_s, H, "bilinear"))

    def gain(frequency):
        return ratio_at((above, below), 1j * frequency)

    magnitude, phase = drawings(studio, LOOP_GAIN, "log")
    assert_follows(magnitude.one("line", "loop"), sampled.magnitude, within=BAND)
    assert_follows(magnitude.one("dashes", "continuous"), lambda at: decibels(gain(at)), within=BAND)
    assert_follows(phase.one("dashes", "continuous"), lambda at: degrees_along(gain, at, -90), within=BAND)
    step = drawing_of(studio.widget(STEP[0])).one("dashes", "continuous")
    assert_follows(step, lambda t: step_in_s((above, np.polyadd(above, below)), t), 1e-3)


@pytest.mark.parametrize(
    ("title", "response", "start"),
    [
        ("Sensitivity", lambda gain, path: 1 / (1 + gain), 90),
        ("Complementary sensitivity", lambda gain, path: gain / (1 + gain), 0),
        ("Reference to output", lambda gain, path: path / (1 + gain), 0),
        ("Reference to error", lambda gain, path: 1 - path / (1 + gain), 90),
    ],
)
def test_the_closed_loop_responses_differ_behind_a_sensor(studio, title, response, start):
    studio.open(replace(PROJECT, sensor="1/(0.05s+1)"))
    sensed = PeerLoop((PLANT[0], np.polymul(PLANT[1], [0.05, 1])), H, CONTROLLER)

    def closed(frequency):
        return response(sensed.gain(frequency), PEER.gain(frequency))

    magnitude, phase = frequency_view(studio, title)
    assert_follows(magnitude.one("line", "closed_loop"), lambda at: decibels(closed(at)), 1e-5, BAND)
    assert_follows(phase.one("line", "closed_loop"), lambda at: degrees_along(closed, at, start), 1e-4, BAND)
    peak = abs(closed(DENSE))
    assert magnitude.place_of(f"{round(decibels(peak.max()), 2):.3g} dB at").real == pytest.approx(
        DENSE[peak.argmax()], rel=0.03
    )
    if title == "Reference to output":
        assert abs(closed(magnitude.place_of("bandwidth").real)) == pytest.approx(0.5**0.5)


def test_nyquist_has_the_loop_its_mirror_image_and_the_circle_that_it_just_touches(design):
    view = plane_view(design, "Nyquist")
    mirror, curve = view.all("line", "loop")
    near, exact = curve[abs(curve) < 3], PEER.gain(DENSE)
    assert len(near) > 100 and abs(np.subtract.outer(near, exact)).min(axis=1).max() < 2e-3
    assert mirror == pytest.approx(curve.conj())
    assert abs(view.one("dashes", "closed_loop") + 1) == pytest.approx(abs(exact + 1).min())
    assert abs(view.one("line", "guide")) == pytest.approx(1)
    assert view.one("cross", "bad") == pytest.approx([-1])


def test_nichols_has_the_loop_over_contours_of_the_closed_loop_gains_that_they_name(design):
    view = plane_view(design, "Nichols")

    def closed_decibels(points):
        gain = 10 ** (points.imag / 20) * np.exp(1j * np.radians(points.real))
        return decibels(gain / (1 + gain))

    named = {float(text.split()[0].replace("−", "-")): at for text, at in view.labels.items() if text.endswith(" dB")}
    assert list(named) == [-12, -6, -3, 0, 1, 3, 6]
    for (level, place), contour in zip(named.items(), view.all("line", "guide"), strict=True):
        assert closed_decibels(np.append(contour, place)) == pytest.approx(level, abs=1e-6)
        assert contour.real.min() < -200 and contour.real.max() > -160 and abs(np.diff(contour.real)).max() < 30
    curve = view.one("line", "loop")
    curve = curve[(curve.imag < 40) & (curve.imag > -30)]
    exact = PEER.phase(DENSE) + 1j * PEER.magnitude(DENSE)
    assert len(curve) > 100 and abs(np.subtract.outer(curve, exact)).min(axis=1).max() < 0.1
    assert view.one("cross", "bad") == pytest.approx([-180])


def test_the_w_plane_has_the_responses_at_warped_frequencies(design):
    def in_w(ratio):
        return lambda nu: ratio_at(ratio, (1 + 1j * nu * H / 2) / (1 - 1j * nu * H / 2))

    magnitude, phase = frequency_view(design, "w-plane")
    for shape, role, response, start in (
        ("line", "plant", in_w(PEER.sampled), 0),
        ("dashes", "continuous", in_w((PEER.above, PEER.below)), -90),
    ):
        points = magnitude.one(shape, role), phase.one(shape, role)
        assert points[0].real.max() > 5 * PEER.nyquist
        assert points[0].imag == pytest.approx(decibels(response(points[0].real)), abs=1e-5)
        assert points[1].imag == pytest.approx(degrees_along(response, points[1].real, start), abs=1e-4)
    assert_follows(magnitude.one("line", "loop"), PEER.magnitude, within=BAND)
    assert_follows(phase.one("line", "loop"), PEER.phase, within=BAND)


def test_the_load_response_is_that_to_a_step_at_the_plants_input(design):
    design.choose("Time view", "Load response")
    output, control = drawings(design, ["Load response: output", "Load response: control"])
    assert_follows(output.one("line", "closed_loop"), lambda t: PEER.output(t, load=True), 1e-5, within=(0, 6))
    assert_stairs(control.one("line", "controller"), PEER.samples(40, load=True)[1], H)


def test_requirements_are_drawn_at_their_limits(studio):
    limits = {"overshoot": 30, "settling_time": 2, "control_peak": 9, "phase_margin": 40, "gain_margin": 8, "kv": 2}
    studio.open(replace(PROJECT, requirements=tuple({**limits, "peak_sensitivity": 1.8}.items())))
    magnitude, phase = drawings(studio, LOOP_GAIN, "log")
    output, control = drawings(studio, STEP)
    overshoot, settling, upper, _, lower = output.all("line", "bad")
    assert overshoot == pytest.approx([1.3j, 2 + 1.3j]) and settling.real == pytest.approx(2)
    assert (upper[0], lower[0]) == pytest.approx((2 + 1.02j, 2 + 0.98j))
    assert control.points("line", "bad").imag == pytest.approx([9, 9, -9, -9])
    gain_margin, kv = magnitude.all("line", "bad")
    for edge, level, at in ((gain_margin, -8, PEER.phase_crossover), (phase.one("line", "bad"), -140, PEER.crossover)):
        assert edge.imag == pytest.approx(level) and np.sqrt(edge.real.prod()) == pytest.approx(at)
    assert_follows(kv, lambda frequency: decibels(2 / frequency), least=2)
    assert frequency_view(studio, "Sensitivity")[0].one("line", "bad").imag == pytest.approx(decibels(1.8))
    circle, phase_margin, gain_margin = plane_view(studio, "Nyquist").all("line", "bad")
    assert abs(circle + 1) == pytest.approx(1 / 1.8)
    assert np.angle(phase_margin, deg=True) == pytest.approx(-140) and decibels(gain_margin.real) == pytest.approx(-8)
    contour, phase_margin, gain_margin = plane_view(studio, "Nichols").all("line", "bad")
    assert abs(1 + 10 ** (contour.imag / 20) * np.exp(1j * np.radians(contour.real))) == pytest.approx(1 / 1.8)
    assert phase_margin.real == pytest.approx(-140) and gain_margin.imag == pytest.approx(-8)


def test_a_kept_design_lies_behind_the_live_one_in_every_view(studio):
    studio.open(replace(PROJECT, controller=Direct("1"), kept=(Kept("Earlier", H, PROJECT.controller),)))
    assert_same_points(drawing_of(studio.zplane, "z").one("square", "kept"), PEER.poles)
    magnitude, phase = drawings(studio, LOOP_GAIN, "log")
    output, control = drawings(studio, STEP)
    assert_follows(magnitude.one("line", "kept"), PEER.magnitude, within=BAND)
    assert_follows(phase.one("line", "kept"), PEER.phase, within=BAND)
    assert_follows(output.one("line", "kept"), PEER.output, 1e-5, within=(0, 6))
    assert_stairs(control.one("line", "kept"), PEER.samples(40)[1], H)
    sensitivity = frequency_view(studio, "Sensitivity")[0].one("line", "kept")
    assert_follows(sensitivity, lambda at: -decibels(1 + PEER.gain(at)), 1e-5, BAND)


def test_the_exported_code_is_laid_over_the_design(studio):
    studio.open(replace(PROJECT, export=ExportOptions("float32", overlay=True)))
    assert_same_points(drawing_of(studio.zplane, "z").one("square", "quantized"), PEER.poles, 1e-5)
    magnitude = drawing_of(studio.widget(LOOP_GAIN[0]), "log")
    assert_follows(magnitude.one("line", "quantized"), PEER.magnitude, 1e-3, within=(0.01, BAND[1]))
    assert_follows(drawing_of(studio.widget(STEP[0])).one("line", "quantized"), PEER.output, 1e-4, within=(0, 3))


def test_playback_marks_the_sample_that_it_has_reached(design):
    playback = design.window.pages.design.step.playback
    for samples in (0, 3):
        playback.step(samples)
    output, control = drawings(design, STEP)
    y, u = PEER.samples(4)
    assert output.place_of(f"y(3) = {y[3]:.3g}") == pytest.approx(3 * H + 1j * y[3])
    assert control.one("dot", "controller") == pytest.approx([3 * H + 1j * u[3]])
