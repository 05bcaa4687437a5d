"""Dragging the requirements, and keeping designs."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtTest import QTest

from support.studio import LEFT
from zlocus.analysis.damping import point_at
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text


def dragged(studio, plot, start, end):
    steps = len(studio.session.history._steps)
    studio.drag(plot, plot.frame.to_pixels(start), plot.frame.to_pixels(end))
    assert len(studio.session.history._steps) == steps + 1
    return dict(studio.project.requirements)


def requiring(studio, **limits):
    return studio.open(replace(studio.project, requirements=tuple(limits.items())))


def test_bounds_in_the_step_view(studio):
    analysis = requiring(
        studio, overshoot=15.0, settling_time=10.0, settling_band=8.0, rise_time=2.0, control_peak=10.0
    )
    output, control = studio.window.pages.design.step.plots
    assert dragged(studio, output, 5 + 1.15j, 5 + 1.05j)["overshoot"] == pytest.approx(5, abs=1.5)
    assert not studio.figures["overshoot"].met
    assert dragged(studio, output, 10 + 0.4j, 7 + 0.4j)["settling_time"] == pytest.approx(7, abs=0.05)
    assert dragged(studio, output, 12 + 0.92j, 12 + 0.8j)["settling_band"] == pytest.approx(20, abs=1.5)
    start = analysis.step.output.time[np.argmax(analysis.step.output.value >= 0.1)]
    assert dragged(studio, output, start + 2 + 0.5j, start + 3 + 0.5j)["rise_time"] == pytest.approx(3, abs=0.05)
    assert dragged(studio, control, 8 + 10j, 8 + 6j)["control_peak"] == pytest.approx(6, abs=0.3)


def test_bounds_in_the_frequency_views(studio):
    analysis = requiring(studio, phase_margin=30.0, gain_margin=25.0, kv=0.1, peak_sensitivity=2.0)
    magnitude, phase = studio.window.pages.design.bode.plots
    at = np.log10(analysis.margins.crossover)
    assert dragged(studio, phase, at - 150j, at - 110j)["phase_margin"] == pytest.approx(70, abs=3)
    at = np.log10(analysis.margins.gain.frequency) - 0.05
    assert dragged(studio, magnitude, at - 25j, at - 15j)["gain_margin"] == pytest.approx(15, abs=1)
    assert dragged(studio, magnitude, -1.8 + 16j, -1.8 + 10j)["kv"] == pytest.approx(0.05, rel=0.15)
    studio.choose("Frequency view", "Nyquist")
    assert dragged(studio, studio.widget("Nyquist"), -1.5, -1.8)["peak_sensitivity"] == pytest.approx(1.25, abs=0.04)


def test_margins_are_dragged_in_every_view_of_the_loop_gain(studio):
    analysis = requiring(studio, phase_margin=30.0, gain_margin=6.0)
    studio.choose("Frequency view", "Nyquist")
    chart = studio.widget("Nyquist")
    start, end = -np.exp(1j * np.radians([30, 70]))
    assert dragged(studio, chart, start, end)["phase_margin"] == pytest.approx(70, abs=2)
    assert dragged(studio, chart, -0.5, -0.25)["gain_margin"] == pytest.approx(12, abs=0.6)
    studio.choose("Frequency view", "Nichols")
    assert dragged(studio, studio.widget("Nichols"), -110, -140)["phase_margin"] == pytest.approx(40, abs=2)
    assert dragged(studio, studio.widget("Nichols"), -180 - 12j, -180 - 20j)["gain_margin"] == pytest.approx(20, abs=1)
    studio.choose("Frequency view", "w-plane")
    at = np.log10(analysis.margins.crossover)
    limits = dragged(studio, studio.widget("w-plane: phase"), at - 140j, at - 100j)
    assert limits["phase_margin"] == pytest.approx(80, abs=5)


def test_bounds_and_views_in_robustness(studio):
    requiring(studio, settling_time=10.0, damping=0.3)
    charts = studio.go_to("Robustness").charts
    step = charts["step"]
    assert dragged(studio, step, 10 + 0.4j, 7 + 0.4j)["settling_time"] == pytest.approx(7, abs=0.05)
    start, end = (1 + complex(point_at(damping, 2.0)) for damping in (0.3, 0.6))
    assert dragged(studio, charts["poles"], start, end)["damping"] == pytest.approx(0.6, abs=0.02)
    studio.click("Vary the gain")
    studio.click("Vary the gain")
    assert studio.project.ranges == (("gain", (0.8, 1.2)),)
    assert [name for name in step.columns() if name.endswith("y")] == [
        f"Output y: {name}, y" for name in ("Lowest", "Highest", "Nominal")
    ]
    studio.drag(step, step.frame.to_pixels(3 + 0.3j), step.frame.to_pixels(5 + 0.3j))
    assert step.frame.low.real < -1
    studio.open(studio.project)
    studio.go_to("Robustness")
    assert step.frame.low.real == 0


def test_the_edge_of_the_allowed_region(studio):
    requiring(studio, damping=0.3)
    start, end = (complex(point_at(damping, 2.0)) for damping in (0.3, 0.6))
    assert dragged(studio, studio.zplane, start, end)["damping"] == pytest.approx(0.6, abs=0.01)


def test_designs_are_kept_compared_and_restored(studio):
    first = studio.session.analysis
    studio.click("Keep design")
    studio.type("Name of design 1", "<b>lead")
    studio.click("Keep design")
    assert "kept already" in studio.window.toast.text()
    studio.type("Sample time", "0.5")
    second = studio.choose("Kind of controller", "Deadbeat")
    assert parse_project(project_text(studio.project)) == studio.project
    studio.choose("Frequency view", "Sensitivity")
    kept, _ = studio.widget("Sensitivity: magnitude").picture.series
    assert 10 ** (kept.points.imag.max() / 20) == pytest.approx(first.loop.peak_sensitivity, rel=1e-3)
    studio.click("Compare the designs")
    table = studio.widget("Figures of each design")
    cells = {row[0].text: [cell.text for cell in row[1:]] for row in table.rows}
    assert cells["Kind"] == ["Deadbeat", "Direct"]
    assert cells["Overshoot ≤ 15 %"] == [f"✗ {second.figures.overshoot:.3g} %", "✓ 13.8 %"]
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualItemRect(table.item(0, 2)).center())
    assert studio.settle().figures == first.figures
    studio.click("Remove design 1")
    assert studio.project.kept == ()
