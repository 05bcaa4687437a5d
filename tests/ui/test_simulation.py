import csv

import pytest

from support.dialogs import answering
from support.loops import project_of
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.state_feedback.method import StateFeedback

MOTOR = project_of("1/(s(s+1))", 0.5, Pid(0.4, 5.0))


def test_a_click_on_a_block_edits_it(studio):
    before = studio.open(MOTOR).margins.phase.value
    page = studio.go_to("Simulation")
    margins = [before]
    for block, name, text in (
        ("Actuator", "Actuator", "1/(0.1s+1)"),
        ("Sensor", "Sensor", "3/(0.1s+3)"),
        ("Hold", "Computation delay", "100 ms"),
    ):
        studio.click(f"{block} block")
        margins.append(studio.type(name, text).margins.phase.value)
    studio.click("Filter block")
    margins.append(studio.choose("Kind of filter", "Moving average").margins.phase.value)
    assert margins == sorted(set(margins), reverse=True)
    assert "after 0.1 s" in page.diagram.buttons["hold"].text()
    studio.click("Plant block")
    assert studio.window.focusWidget().accessibleName() == "Plant"
    studio.go_to("Design")
    assert "Sensor: 3/(0.1s+3)" in studio.widget("Other parts of the loop").text()


def test_signals_limits_and_the_csv(studio, tmp_path):
    studio.open(MOTOR)
    page = studio.go_to("Simulation")
    studio.type("Duration", "2 min")
    studio.type("Load steps", "0.1 at 40.2")
    studio.click("Actuator block")
    studio.type("Upper limit of u", "0.2")
    assert (len(page.run.t), page.run.u.max()) == (241, 0.2)
    assert page.run.u[-1] == pytest.approx(-0.1, abs=1e-4)
    studio.choose("Reference signal", "Ramp")
    studio.type("Amplitude", "0.05")
    assert page.run.y[-1] == pytest.approx(6, abs=1e-3)
    with answering(tmp_path / "run.csv"):
        studio.click("Save as CSV")
    rows = list(csv.DictReader((tmp_path / "run.csv").read_text().splitlines()))
    assert [float(row["y"]) for row in rows] == page.run.y.tolist()
    assert (rows[80]["load"], rows[81]["load"]) == ("0.0", "0.1")


def test_states_and_estimates(studio):
    studio.open(project_of("1/s^2", 1.0, StateFeedback(("0.6", "0.7"), estimator_poles=("0.1", "0.2"))))
    page = studio.go_to("Simulation")
    studio.click("Plant block")
    studio.type("Initial states", "1, 0.5, 2")
    assert "has 2 states" in page.status.text()
    studio.type("Initial states", "1, 0.5")
    first = {series.name: series.points[0].imag for series in page.charts["states"].picture.series}
    assert first == {"x₁": 1, "x₂": 0.5, "x₁ est.": 0, "x₂ est.": 0}


def test_a_mistake_in_a_hidden_block_brings_it_into_view(studio):
    studio.open(project_of("1/s", 1.0, "0.5", actuator="1/(s+"))
    page = studio.go_to("Simulation")
    assert studio.widget("Actuator").property("invalid")
    assert page.run is None


def test_the_diagram_shows_a_model_that_runs_beside_the_plant(studio):
    studio.open(project_of("exp(-s)/(4s+1)", 0.5, "(z-0.9)/(z-1)"))
    block = studio.go_to("Simulation").diagram.buttons["model"]
    assert not block.isVisible()
    studio.click("Controller block")
    studio.click("Smith predictor")
    assert block.isVisible() and block.text().startswith("Smith predictor")
    studio.click("Model block")
    studio.click("Smith predictor")
    assert not block.isVisible()
    assert studio.widget("Controller block").isChecked()
