"""Seeded designs of every kind on ordinary plants. Some are poor on purpose, as a user's first attempts are."""

import cmath
import math
from dataclasses import replace

import numpy as np

from support.loops import project_of
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.pid.method import Pid
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus

# Each has time constants near 1 s and a gain near 1. With it is its number of states.
PLANTS = [
    ("1/({a}s+1)", 1),
    ("exp(-{b}s)/({a}s+1)", 1),
    ("exp(-{b}s)/(({a}s+1)({b}s+1))", 2),
    ("1/(({a}s+1)({b}s+1))", 2),
    ("1/(s({b}s+1))", 2),
    ("exp(-{b}s)/s", 1),
    ("{a}/s^2", 2),
    ("(1-{b}s)/(({a}s+1)(s+1))", 2),
    ("1/({a}s-1)", 1),
    ("-1/(({a}s+1)({b}s+1))", 2),
    ("4/(s^2+0.{n}s+4)", 2),
    ("1/(s^2+{a})", 2),
    ("s/(({a}s+1)({b}s+1))", 2),
    ("(s+{a})/(s+{b})", 1),
    ("4000/(({a}s+1)(s^2+{n}s+4000))", 3),
    ("(s-{b})/((s-{b})({a}s+1))", 2),
]


def _controller(random, states, period):
    def between(low, high):
        return float(f"{math.exp(random.uniform(math.log(low), math.log(high))):.3g}")

    def flip():
        return bool(random.integers(2))

    def pair(speed):
        pole = cmath.exp(speed * period * complex(-0.7, 0.7))
        return f"{pole.real:.4f}±{abs(pole.imag):.4f}j"

    def poles(count, speed):
        return (pair(speed),) * (count // 2) + (f"{math.exp(-speed * period):.4f}",) * (count % 2)

    speed, integral = between(0.7, 4), flip()
    estimator = {"estimator_poles": poles(states, 2 * speed)} if flip() else {}
    choices = [
        lambda: Pid(between(0.2, 2), between(1, 6), between(0.1, 1), smith=random.random() < 0.3),
        lambda: Pid(between(0.2, 4), between(1, 6) if flip() else None, method="tustin"),
        lambda: Direct(f"{between(0.2, 20)}(z-{1 - between(0.02, 0.5):.3f})/(z-({random.uniform(-0.95, 1.1):.2f}))"),
        lambda: Emulation(f"{between(0.5, 5)}(s+1)/(s/{between(3, 40)}+1)", random.choice(["tustin", "forward"])),
        lambda: Emulation(f"1+{between(0.1, 1)}s/(s^2+{between(2, 30)})", random.choice(["tustin", "backward"])),
        lambda: Imc(math.exp(-speed * period)),
        lambda: Rst(poles(2, speed), integral, random.choice([1.0, 2.0]), degrees_of_freedom=1 + flip()),
        lambda: StateFeedback(poles(states + integral, speed), integral=integral, **estimator),
        lambda: RootLocus((pair(speed),), integral=integral),
        lambda: Deadbeat(ripple_free=flip()),
        lambda: Dahlin(1 / speed, ripple_free=flip()),
    ]
    return choices[random.integers(len(choices))]()


def ordinary_analyses(count, seed):
    random, found = np.random.default_rng(seed), []
    while len(found) < count:
        text, states = PLANTS[random.integers(len(PLANTS))]
        plant = text.format(
            a=round(random.uniform(1, 3), 1), b=round(random.uniform(0.2, 0.9), 2), n=random.integers(1, 9)
        )
        period = float(random.choice([0.05, 0.1, 0.2, 0.4]))
        project = project_of(plant, period, _controller(random, states, period))
        if random.random() < 0.25:
            project = replace(project, limits=(-5.0, 5.0) if random.integers(2) else (0.0, 100.0))
        if random.random() < 0.25:
            project = replace(project, load="1/(s+1)")
        if random.random() < 0.4:
            project = replace(project, requirements=(("damping", 0.5),))
        try:
            found.append(analyze_without_locus(project))
        except InputError:
            continue
    return found
