"""The PID rules, against their formulas on plants whose parameters are plain to see."""

import math

import pytest

from support.loops import project_of
from zlocus.design.methods.pid.method import Pid
from zlocus.errors import InputError
from zlocus.evaluation.plant import process_of
from zlocus.simulation.step import step_test

PI, PID = Pid(1.0, 1.0), Pid(1.0, 1.0, 1.0)
# Half a sample of 0.02 s brings the dead time to 1 s.
LAG, INTEGRATOR = "2exp(-0.99s)/(5s+1)", "2exp(-0.99s)/s"


def gains_by(rule, plant, pid, sample_time=0.02):
    tuned = pid.by_rule(rule, process_of(project_of(plant, sample_time)), step_test)
    return tuned.gain, tuned.ti, tuned.td


@pytest.mark.parametrize(
    ("rule", "plant", "pid", "gains"),
    [
        ("simc", LAG, PI, (5 / (2 * 2), 5, 0)),
        ("simc", INTEGRATOR, PI, (1 / (2 * 2), 8, 0)),
        # In series form the gains are 1.25, 5 and 2.
        ("simc", f"{LAG}/(2s+1)", PID, (1.25 * 1.4, 7, 2 / 1.4)),
        ("amigo", LAG, PI, ((0.15 + (0.35 - 5 / 36) * 5) / 2, 0.35 + 13 * 25 / (25 + 60 + 7), 0)),
        ("amigo", LAG, PID, ((0.2 + 0.45 * 5) / 2, (0.4 + 0.8 * 5) / (1 + 0.1 * 5), 0.5 * 5 / (0.3 + 5))),
        ("amigo", INTEGRATOR, PID, (0.45 / 2, 8, 0.5)),
        # The ultimate gain is π/4, and the ultimate period is four dead times.
        ("ziegler-nichols", INTEGRATOR, PID, (0.6 * math.pi / 4, 4 / 2, 4 / 8)),
        ("ziegler-nichols", f"-{INTEGRATOR}", PI, (-0.45 * math.pi / 4, 4 / 1.2, 0)),
    ],
)
def test_a_rule_gives_the_gains_of_its_formula(rule, plant, pid, gains):
    assert gains_by(rule, plant, pid) == pytest.approx(gains, rel=0.02)


def test_a_rule_that_reads_a_step_response_refuses_an_unstable_plant():
    with pytest.raises(InputError, match="stable plant"):
        gains_by("amigo", "1/(s-1)", PI)
