"""Three real loops from File → New, and the rows and handles of blocks, by mouse and keys."""

import math
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest
from scipy import signal

import zlocus
from support.dialogs import answering
from support.drawing import assert_follows, drawing_of, is_on_screen
from support.loops import project_of
from support.peer_loop import PeerLoop, decibels, ratio_at
from support.studio import NO_BUTTON, click, move
from zlocus.data import EXAMPLES
from zlocus.design.methods.blocks.block import Block
from zlocus.design.methods.blocks.method import Blocks

HZ = 2 * math.pi
STAGE = np.array([1 / 565.5**2, 0.04 / 565.5, 1]), np.polymul([5, 0, 0], [1 / 754**2, 0.04 / 754, 1])


def start(studio, plant, sample_time, delay=""):
    studio.keys("Ctrl+N")
    studio.type("Plant", plant)
    studio.type("Sample time", sample_time)
    studio.type("Computation delay", delay)
    studio.choose("Unit of frequency", "Hz")
    return studio.choose("Kind of controller", "Blocks")


def peer_gain(studio, plant, lag=0):
    """Return L(ω), from SciPy's hold equivalent of the plant, with time in samples, and the controller's roots."""
    h, feedback = studio.project.sample_time, studio.session.analysis.law.feedback
    scaled = [np.asarray(side, float) / h ** np.arange(len(side))[::-1] for side in plant]
    above, below, _ = signal.cont2discrete(scaled, 1.0, "zoh")

    def gain(frequency):
        z = np.exp(1j * np.asarray(frequency) * h)
        controller = float(feedback.gain) * math.prod(z - complex(zero) for zero in feedback.zeros)
        return (
            ratio_at((above[0], below), z)
            * controller
            / math.prod(z - complex(pole) for pole in feedback.all_poles)
            / z**lag
        )

    return gain


def on_curve(studio, frequency):
    plot = studio.magnitude
    return plot.frame.to_pixels(plot.traces()[0].point_at(math.log10(frequency)))


def handle(plot, index, part=""):
    return plot.frame.to_pixels(plot.handle_places()[index, part])


@pytest.fixture
def stage(studio):
    studio.open(zlocus.load(EXAMPLES / "motion-stage.zlocus"))
    return studio


def test_the_buck_gets_15_khz_and_50_degrees(studio):
    start(studio, "12(2e-6s+1)/(1e-9s^2+1.2e-5s+1)", "300 kHz", "Ts")
    studio.type("Wanted crossover", "15k")
    studio.type("Wanted phase margin", "50")
    studio.keys("Ctrl+H", "Ctrl+H")
    assert studio.widget("Wanted crossover").text() == "15 kHz"
    assert studio.pick("Start from a crossover", "Type III").stable
    gain = complex(peer_gain(studio, ([24e-6, 12], [1e-9, 1.2e-5, 1]), lag=1)(15e3 * HZ))
    assert (abs(gain), 180 + np.angle(gain, deg=True)) == pytest.approx((1, 50), rel=2e-3)
    assert studio.figures["phase_margin"].sentence == "50° at 15 kHz"

    studio.click("Hold the crossover")
    plot = studio.magnitude
    lower = studio.drag(plot, handle(plot, 1), handle(plot, 1) - 30)
    assert studio.figures["phase_margin"].detail == "at 15 kHz" and lower.margins.phase.value > 52
    assert not studio.widget("Controller gain").isEnabled()
    crossover = handle(plot, -1, "crossover")
    moved = studio.drag(plot, crossover, crossover + math.log10(20 / 15) / plot.frame.pixel.real)
    assert moved.margins.crossover == pytest.approx(20e3 * HZ, rel=0.02)


def test_the_stage_gets_its_peak_sensitivity_under_6_db_by_a_fitted_notch(studio):
    notices = []
    studio.session.notice.connect(notices.append)
    start(studio, "1/(5s^2)*((s/565.5)^2+0.04s/565.5+1)/((s/754)^2+0.04s/754+1)", "4 kHz")
    studio.pick("Add a requirement", "Peak sensitivity")
    studio.type("Peak sensitivity", "6 dB")
    assert studio.session.analysis.stable
    notch = [block.type for block in studio.project.controller.blocks].index("notch")
    studio.click(f"Remove block {notch + 1}")
    studio.type("Wanted crossover", "25")
    assert not studio.pick("Start from a crossover", "PI with lead").stable
    assert "unstable" in notices[-1] and studio.figures["peak_sensitivity"].met is False
    frame = studio.magnitude.frame
    assert frame.holds_point(on_curve(studio, 754)) and frame.holds_point(on_curve(studio, 565.5))

    assert studio.right_click(
        studio.magnitude, on_curve(studio, 754) - 3, "Add a notch fitted to the resonance at 120"
    ).stable
    peak = -decibels(1 + peer_gain(studio, STAGE)(np.geomspace(10, 12000, 20000))).min()
    assert peak < 6 and studio.figures["peak_sensitivity"].sentence == f"{peak:.3g} dB (≤ 6 dB: met)"
    assert studio.widget("Block 4 frequency").text() == "120 Hz"


def test_the_inverter_follows_50_hz_with_no_error(studio):
    start(studio, "1/(0.003s+0.1)", "10 kHz", "Ts")
    studio.type("Controller gain", "10")
    studio.right_click(studio.magnitude, on_curve(studio, 50 * HZ), "Add a resonant term")
    assert float(studio.widget("Block 1 frequency").text().split()[0]) == pytest.approx(50, abs=1.5)
    studio.type("Block 1 frequency", "50")
    analysis = studio.type("Block 1 gain", "200")
    assert analysis.stable and analysis.margins.phase.value > 55
    assert abs(1 / (1 + peer_gain(studio, ([1], [0.003, 0.1]), lag=1)(50 * HZ * (1 + 1e-9)))) < 1e-6
    plot = studio.magnitude
    assert is_on_screen(plot, plot.handle_places()[0, ""], "controller")
    stronger = studio.drag(plot, handle(plot, 0), handle(plot, 0) + 6j / plot.frame.pixel.imag).project.controller
    assert stronger.blocks == (Block("resonant", "50 Hz", gain=pytest.approx(400, rel=0.06), damping=0.0),)


def test_a_notch_is_dragged_by_frequency_depth_and_width_and_each_is_one_undo_step(stage):
    plot, original = stage.magnitude, stage.project

    def drag(part, by):
        return stage.drag(plot, handle(plot, 2, part), handle(plot, 2, part) + by).project.controller.blocks[2]

    notch = original.controller.blocks[2]
    along = drag("", math.log10(150 / 120) / plot.frame.pixel.real + 3j)
    assert replace(along, frequency=notch.frequency) == notch
    assert float(stage.widget("Block 3 frequency").text().split()[0]) == pytest.approx(150, rel=0.02)
    deeper = drag("", 1 - 10j / plot.frame.pixel.imag)
    assert (deeper.frequency, deeper.depth) == (along.frequency, pytest.approx(32, abs=1))
    wider = drag("upper", 15)
    assert wider.damping > 0.4 and replace(wider, damping=0.25) == deeper
    assert stage.project.controller.gain == original.controller.gain
    assert stage.keys("Ctrl+Z", "Ctrl+Z", "Ctrl+Z").project == original


def test_a_handle_shows_its_value_and_moves_with_the_arrow_keys(stage):
    plot = stage.magnitude
    move(plot, handle(plot, 2), NO_BUTTON)
    assert "Notch at 120 Hz, 22 dB deep" in drawing_of(plot, "log").labels
    click(plot, handle(plot, 2))
    assert stage.keys("Right", "Down").project.controller.blocks[2] == Block(
        "notch", "121 Hz", depth=23.0, damping=0.25
    )


def test_the_lead_is_dragged_up_on_the_phase_plot(stage):
    plot = stage.widget("Phase of the loop gain")
    before = plot.handle_places()[1, ""]
    stage.drag(plot, handle(plot, 1), handle(plot, 1) + 10j / plot.frame.pixel.imag)
    assert plot.handle_places()[1, ""] - before == pytest.approx(10j, abs=2)


def test_the_gain_and_the_handles_are_dragged_on_nichols(stage):
    stage.choose("Main view", "Nichols")
    plot = stage.widget("Nichols")
    at = plot.frame.to_pixels(plot.traces()[0].point_at(math.log10(50 * HZ)))
    assert stage.drag(plot, at, at + 4j / plot.frame.pixel.imag).project.controller.gain == pytest.approx(
        26000 * 10**0.2, rel=0.03
    )
    target = plot.frame.to_pixels(plot.traces()[0].point_at(math.log10(8 * HZ)))
    stage.drag(plot, handle(plot, 1, "zero"), target)
    assert float(stage.widget("Block 2 zero").text().split()[0]) == pytest.approx(8, rel=0.1)


def test_rows_bypass_remove_and_add_blocks(stage):
    blocks = stage.project.controller.blocks
    assert len(stage.click("Use block 3").law.feedback.poles) == 4
    assert (2, "") not in stage.magnitude.handle_places() and not stage.widget("Block 3 depth").isEnabled()
    stage.click("Use block 3")
    assert stage.click("Remove block 1").project.controller.blocks == blocks[1:]
    assert stage.widget("Block 2 depth").text() == "22 dB"
    assert stage.pick("Add a block", "Pole").project.controller.blocks[-1].type == "pole"
    assert (
        stage.right_click(stage.magnitude, handle(stage.magnitude, 1), "Remove the notch").project.controller.blocks[1]
        == blocks[3]
    )


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("frequency", "3 kHz", "below Nyquist, 2 kHz"),
        ("damping", "-0.2", "cannot be negative"),
        ("frequency", "1,000", "thousands"),
    ],
)
def test_a_bad_value_is_named_under_its_row_and_the_last_good_plots_stay(stage, key, text, words):
    before, field = stage.session.analysis, stage.widget(f"Block 3 {key}")
    stage.type(f"Block 3 {key}", "")
    stage.paste(f"Block 3 {key}", text)
    message = stage.window.pages.design.controller.message
    assert field.property("invalid") and words in message.text()
    tops = [
        widget.mapTo(stage.window, widget.rect().topLeft()).y()
        for widget in (field, message, stage.widget("Block 4 frequency"))
    ]
    assert tops == sorted(tops)
    assert stage.magnitude.is_dimmed and stage.session.analysis.margins == before.margins


def test_the_four_views_are_drawn_in_hertz_as_scipy_has_them(stage):
    gain, band = peer_gain(stage, STAGE), (3.0, 11000.0)
    magnitude = drawing_of(stage.magnitude, "log")
    assert_follows(magnitude.one("line", "loop"), lambda at: decibels(gain(at)), 1e-3, band)
    assert "GM −20.5 dB at 4.21 Hz" in magnitude.labels
    stage.click("Show CS")
    stage.click("Show PS")
    closed, plant = drawing_of(stage.widget("Sensitivities"), "log"), PeerLoop(STAGE, 0.00025, ([1], [1]))
    for role, above in (("closed_loop", lambda at: 1), ("loop", gain)):
        assert_follows(
            closed.one("line", role), lambda at, above=above: decibels(above(at) / (1 + gain(at))), 1e-3, band
        )

    def controller(frequency):
        return gain(frequency) / plant.gain(frequency)

    assert_follows(closed.one("line", "controller"), lambda at: decibels(controller(at) / (1 + gain(at))), 1e-3, band)
    assert_follows(
        closed.one("line", "plant"), lambda at: decibels(gain(at) / controller(at) / (1 + gain(at))), 1e-3, band
    )
    marks = {text: at for text, at in drawing_of(stage.widget("Nichols")).labels.items() if text.endswith(" Hz")}
    assert len(marks) >= 2
    for text, at in marks.items():
        assert at.imag == pytest.approx(decibels(gain(float(text.split()[0]) * HZ)), abs=0.1)


def test_the_frequencies_stay_when_the_sample_time_or_the_unit_changes(stage):
    controller = stage.project.controller
    assert stage.type("Sample time", "10 kHz").project.controller == controller
    assert stage.keys("Ctrl+H").project.controller == controller
    assert stage.widget("Block 3 frequency").text() == "753.982 rad/s"


def test_views_are_swapped_and_remembered_without_being_an_edit(stage, tmp_path):
    board = stage.window.pages.design.board
    stage.choose("Time view", "Loop gain")
    stage.choose("Second frequency view", "z-plane")
    shown = {"main": "Step response", "frequency": "Sensitivities", "second": "z-plane", "time": "Loop gain"}
    assert board.shown == shown and not stage.session.is_modified
    assert stage.zplane.isVisible() and stage.zplane.locus_curves.size
    with answering(tmp_path / "stage.zlocus"):
        stage.keys("Ctrl+S")
    stage.pick_in_bar("View", "Roots Arrangement")
    assert list(board.shown.values()) == ["z-plane", "Loop gain", "Step response"]
    stage.open(zlocus.load(tmp_path / "stage.zlocus"))
    assert board.shown == shown


def test_a_kept_design_and_the_working_cover_blocks(stage):
    stage.keys("Ctrl+D")
    kept = stage.session.analysis.bode
    stage.type("Controller gain", "12k")
    curve = drawing_of(stage.widget("Nichols")).one("line", "kept")
    assert curve == pytest.approx(kept.phase + 1j * kept.magnitude)
    stage.click("Show the working")
    working = [line for line in stage.window.pages.design.derivation.view.derivation if isinstance(line, str)]
    assert "Notch, frequency 120 Hz, depth 22 dB, damping 0.25, prewarped there:" in working


def test_typing_through_good_values_to_a_bad_one_leaves_the_plots_of_before(stage):
    before = stage.session.analysis
    stage.type("Block 3 frequency", "3")
    QTest.keyClicks(stage.widget("Block 3 frequency"), " kHz")
    assert stage.settle().project == before.project and stage.magnitude.is_dimmed


def test_a_field_that_is_typed_in_takes_its_unit_and_survives_the_end_of_its_block(stage):
    stage.type("Block 1 frequency", "1/0.25")
    stage.type("Block 3 frequency", "0.125k")
    assert stage.keys("Return").stable and stage.widget("Block 3 frequency").text() == "125 Hz"
    stage.type("Block 1 frequency", "3")
    assert stage.open(project_of("1/(s+1)", 0.1)).stable


def test_the_peak_on_the_plot_is_the_strips_and_a_narrow_field_rounds(stage):
    blocks = stage.project.controller.blocks
    for gain in (30000.0, 41000.0, 64000.0, 90000.0):
        narrow = replace(blocks[2], depth=8.0, damping=0.123456)
        stage.open(replace(stage.project, controller=Blocks(gain, (*blocks[:2], narrow, blocks[3]))))
        labels = drawing_of(stage.widget("Sensitivities"), "log").labels
        assert any(text.startswith(stage.figures["peak_sensitivity"].value + " at ") for text in labels)
    assert float(stage.widget("Block 3 damping").shown_text) == pytest.approx(0.123456, abs=1e-3)
    assert handle(stage.magnitude, 2, "upper").real - handle(stage.magnitude, 2).real >= 12.9
