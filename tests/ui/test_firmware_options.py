"""Anti-windup, the operating point, sine loads and the export's interface, by mouse and keys."""

import math

import numpy as np
import pytest

from support.drawing import drawing_of
from support.studio import click_tab


def heater(studio):
    studio.keys("Ctrl+N")
    studio.type("Plant", "0.36/((138s+1)(14s+1))")
    studio.type("Sample time", "2")
    studio.type("Controller", "30(z-0.98)/(z-1)")


def test_limits_bring_anti_windup_and_advice_tells_of_its_lack(studio):
    heater(studio)
    studio.type("Lower limit of u", "0")
    assert not any("anti-windup" in words for words in studio.type("Upper limit of u", "5").warnings)
    assert studio.widget("Anti-windup").currentText() == "Conditional"
    assert any("no anti-windup" in words for words in studio.choose("Anti-windup", "None").warnings)
    output = studio.go_to("Simulation").charts["output"]

    def peak():
        return max(series.points.imag.max() for series in output.picture.series if series.name == "y(t)")

    wound = peak()
    studio.go_to("Design")
    studio.choose("Anti-windup", "Back-calculation")
    assert studio.type("Tracking Tt", "40").project.controller.tt == 40
    assert studio.choose("Kind of controller", "Blocks").project.controller.anti_windup == "back-calculation"
    studio.go_to("Simulation")
    assert peak() < 1.02 < 1.3 < wound


def test_an_operating_point_is_in_the_plots_and_in_the_code(studio):
    heater(studio)
    studio.type("Lower limit of u", "0")
    studio.type("Upper limit of u", "60")
    studio.pick("Add to the controller", "Operating point")
    studio.type("u at the operating point", "40")
    studio.type("y at the operating point", "40.8")
    drawing = drawing_of(studio.widget("Step response of the control"), "linear")
    assert "Control u − 40" in drawing.labels
    assert np.concatenate(drawing.all("y rule", "bad")).imag.tolist() == [-40, 20]
    charts = studio.go_to("Simulation").charts
    (y,) = [series.points.imag for series in charts["output"].picture.series if series.name == "y(t)"]
    assert (y[0], y[-1]) == pytest.approx((40.8, 41.8), abs=0.01) and charts["output"].frame.low.imag > 40
    studio.keys("Ctrl+E")
    assert "_Y_REST" in studio.widget("Preview").toPlainText()
    studio.click("Close")


def test_a_sine_load_is_typed_in_hz_and_drawn(studio):
    charts = studio.go_to("Simulation").charts
    studio.type("Sine loads", "0.5 at 0.05 Hz")
    (load,) = [series.points for series in charts["control"].picture.series if series.name == "Load"]
    assert load.imag == pytest.approx(0.5 * np.sin(0.1 * math.pi * load.real)) and load.real[-1] >= 80
    studio.type("Sine loads", "0.5")
    assert "needs a frequency" in str(studio.session.mistake)


def test_the_interface_options_reach_the_code(studio):
    studio.choose("Kind of controller", "PID")
    studio.keys("Ctrl+E")
    preview = studio.widget("Preview")
    for option, word in (("Feed-forward input", "_feed_forward("), ("Flags", "bad_input"), ("Tunable", "_set_gains(")):
        assert word not in preview.toPlainText()
        studio.click(option)
        assert word in preview.toPlainText()
    studio.type("ADC gain", "4096/3.3")
    studio.type("ADC offset", "2048")
    assert "((double)counts - (2048.0))" in preview.toPlainText()
    click_tab(studio.widget("Export target"), "Rust")
    studio.settle()
    assert "pub fn preset" in preview.toPlainText() and "Only the C target" in studio.widget("Export status").text()
    studio.click("Close")
