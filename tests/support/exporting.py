"""Controllers of every kind, built in each structure and number format."""

import random
from dataclasses import replace
from functools import cache

from support.loops import project_of
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.methods.blocks.block import Block
from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane
from zlocus.evaluation.analyze import analyze_without_locus, control_law
from zlocus.export.naming import Naming
from zlocus.export.targets import TARGETS
from zlocus.program.bias import OperatingPoint
from zlocus.quantization.structure_choice import build
from zlocus.realization.interpreter import BitTrue, Interpreter
from zlocus.realization.number_formats import FORMATS
from zlocus.realization.options import ExportOptions
from zlocus.realization.structures import structures_of

LAGS, SERVO, LATE = "2/((s+1)(3s+1))", "1/(s(s+1))", "exp(-1.1s)/(2s+1)"
PAIR = ("0.7+0.15j", "0.7-0.15j")
LIMITS = (-1.2, 0.9)
KINDS = {
    "gain": project_of(LAGS, 0.25, "1.5", limits=(0.0, float("inf"))),
    "nothing": project_of(LAGS, 0.25, "0"),
    "direct": project_of(LAGS, 0.25, "0.5(z-0.92)(z^2-1.4z+0.53)/(z^2(z-1)(z-1/3)^2)", limits=LIMITS),
    "two integrators": project_of(LAGS, 0.25, "3(z-0.92)(z-0.95)/(z-1)^2"),
    "emulation": project_of(LAGS, 0.25, Emulation("(3s+1)(s+1)/(3s(s^2/16+s/4+1))"), sensor="3/(0.2s+1)"),
    "w-plane": project_of(SERVO, 0.25, WPlane("2(w+1)/(0.3w+1)"), filter=MeasurementFilter("moving-average", length=3)),
    "root locus": project_of(SERVO, 0.25, RootLocus(PAIR), filter=MeasurementFilter("spike", max_change=0.3)),
    "pid": project_of(LAGS, 0.25, Pid(1.5, 3.0, 0.5, method="tustin", structure="setpoint-on-integral")),
    "pid, conditional": project_of("-" + LAGS, 0.25, Pid(-1.5, 3.0, 0.5), limits=LIMITS),
    "pid, velocity": project_of(
        LAGS,
        0.25,
        Pid(1.5, 3.0, 0.5, anti_windup="back-calculation", form="velocity"),
        limits=LIMITS,
        filter=MeasurementFilter("exponential", 0.7),
    ),
    "imc": project_of(LATE, 0.25, Imc(0.7), limits=(-1.0, 1.8)),
    "rst": project_of("1/(s^2-1)", 0.25, Rst((*PAIR, "0.4", "0.3"), integral=True, zeros=("0.2",))),
    "rst, unstable": project_of("(s-3)/((s-1)(s+4))", 0.25, Rst(PAIR)),
    "smith": project_of(LATE, 0.25, Direct("2(z-0.88)/(z-1)", smith=True), limits=(-1.0, 1.8)),
    "smith, one sample": project_of("exp(-0.25s)/(2s+1)", 0.25, Direct("2(z-0.88)/(z-1)", smith=True)),
    "smith, pid": project_of("exp(-s)/(2s+1)", 0.25, Pid(2.0, 2.0, smith=True), limits=(-1.0, 1.8)),
    "states": project_of(SERVO, 0.25, StateFeedback((*PAIR, "0.6"), integral=True, estimator="none"), limits=LIMITS),
    "estimator": project_of(SERVO, 0.25, StateFeedback(PAIR, estimator="current", estimator_poles=("0.3", "0.4"))),
    "estimator, limited": project_of(
        SERVO,
        0.25,
        StateFeedback(PAIR, estimator="prediction", estimator_poles=("0.3", "0.4"), reference="error"),
        limits=LIMITS,
    ),
    "blocks": project_of(
        LAGS,
        0.25,
        Blocks(
            1.5,
            (Block("pi", 0.4), Block("notch", "0.8 Hz", depth=15.0, damping=0.4), Block("low-pass", 8.0, damping=0.7)),
        ),
        limits=LIMITS,
    ),
    "prefilter": project_of(LAGS, 0.25, Direct("2(z-0.92)/(z-1)", "0.16z/(z-1)", prefilter="1/(s+1)")),
    "deadbeat": project_of(LAGS, 1.0, Deadbeat(ripple_free=True)),
    "dahlin": project_of(LATE, 0.5, Dahlin(1.0)),
}
RESONANT = "1+0.3/s+0.4s/(s^2+1.44)"
ON_A_BENCH = {"limits": (10.0, 14.0), "operating_point": OperatingPoint(11.5, 20.25)}
KINDS |= {
    "held, resonant": project_of("1/(0.3s+1)", 0.25, Emulation(RESONANT, anti_windup="conditional"), **ON_A_BENCH),
    "tracking, resonant": project_of(
        "1/(0.3s+1)", 0.25, Emulation(RESONANT, anti_windup="back-calculation"), limits=LIMITS
    ),
    "held, rst": project_of(SERVO, 0.25, Rst((*PAIR, "0.4", "0.3"), True, anti_windup="conditional"), **ON_A_BENCH),
    "tracking, smith": project_of(
        LATE, 0.25, Direct("2(z-0.88)/(z-1)", smith=True, anti_windup="back-calculation"), **ON_A_BENCH
    ),
    "off zero, pid": project_of(LAGS, 0.25, Pid(1.5, 3.0, 0.5), sensor="3/(0.2s+1)", **ON_A_BENCH),
    "off zero, no limits": project_of(LATE, 0.25, Imc(0.7), operating_point=OperatingPoint(-3.0, 5.0)),
}
SIXTH_ORDER = project_of("8/(s+8)", 5e-5, Emulation("30(s+8)(s^2+6s+36)(s+5)(s+7)/(s(s+6)(s^2+7s+42)(s+4.5)(s+60))"))
PRESET_ROW = 20
HOSTILE = 'x */ #error /* *) (* \\\n""" ??/ coding: rot13 \r\x00 ^^M \\input{y} ü $name'


def built_as(project, number="float64", structure="auto", **more):
    return build(analyze_without_locus(replace(project, export=ExportOptions(number, structure, **more))))


@cache
def builds_of(kind):
    """Return half of the pairs of a structure and a format. Some are split, and some have the other options."""
    pairs = [(number, structure) for number in FORMATS for structure in structures_of(control_law(KINDS[kind]))]
    builds = []
    for turn, pair in enumerate(pairs):
        # The kinds take turns, so that all of them together have every structure in every format, in half the time.
        if len(pairs) > len(FORMATS) and (turn // 2 + list(KINDS).index(kind)) % 2:
            continue
        options = {"split": (turn + turn // 6) % 2 == 1, "flags": turn % 3 == 1, "feed_forward": turn % 5 == 2}
        builds.append(built_as(KINDS[kind], *pair, **options))
    return builds


def files_of(built, target, name="law", title=HOSTILE):
    return TARGETS[target].files(built, Naming(name, title))


def trial_rows(built, count=60):
    """Return random inputs, small and then as large as the format has, each followed by the simulator's u.

    The one at PRESET_ROW is also a preset, to the u of the row before.
    """
    routine, chance, rest = built.routine, random.Random(5), dict(built.routine.rounded.constants)
    machine, encode, rows = Interpreter(routine.program, routine.number), BitTrue(routine).encoded, []
    for k in range(count):
        size = 0.3 if k < count // 2 else 1e3 if routine.number.is_fixed else 3.0
        r, *measurements = (
            encode(name, rest.get(f"{name}_rest", 0.0) + chance.uniform(-size, size)) for name in routine.program.inputs
        )
        if k == PRESET_ROW:
            machine.preset(built.preset, r, measurements, rows[-1][-1])
        rows.append([r, *measurements, machine.step(r, measurements)])
    return rows
