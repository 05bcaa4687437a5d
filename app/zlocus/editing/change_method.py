"""Changing the kind of controller. The new one starts as a working design, about as fast as the loop was."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import get_args

import numpy as np
from flint import fmpq

from zlocus.analysis.damping import damping_and_frequency, point_at
from zlocus.design.fields import RootTexts, texts_of
from zlocus.design.methods.deadbeat import Dahlin, Deadbeat
from zlocus.design.methods.direct import Direct
from zlocus.design.methods.emulation import Emulation
from zlocus.design.methods.imc import Imc
from zlocus.design.methods.lead_lag import LeadLagMethod
from zlocus.design.methods.pid.fit import nearest_pid
from zlocus.design.methods.pid.method import Pid, PidStructure
from zlocus.design.methods.pid.rules import PID_RULES, by_rule
from zlocus.design.methods.root_locus import RootLocus
from zlocus.design.methods.rst import Rst
from zlocus.design.methods.state_feedback.method import StateFeedback
from zlocus.design.methods.w_plane import WPlane, renamed
from zlocus.design.sampled_states import sampled_states
from zlocus.design.spec import ControllerSpec
from zlocus.editing.edits import with_keys
from zlocus.editing.likeness import is_working, most_like
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_without_locus, control_law
from zlocus.evaluation.plant import process_of
from zlocus.lti.exact import ZERO, exact
from zlocus.lti.model import Zpk
from zlocus.lti.roots import PLUS_ONE, Root, Roots, paired, upper
from zlocus.notation.model_text import model_text
from zlocus.notation.quantities import round_significant
from zlocus.project.document import Project
from zlocus.sampling.mappings import inverse_tustin
from zlocus.sampling.resonances import prewarp_frequency
from zlocus.size_limits import MAX_ORDER

_DAMPING = 0.7
_FASTEST, _FASTEST_TRIED = 0.9, 1.5
_LONG_DELAY = 30
# Across more samples of delay than this, trying several model-based designs would hold up the window.
_SLOW_TO_DESIGN = 100
_USUAL_PHASE_MARGIN = 50.0
# Values of Ti, in radians of the crossover.
_BRISK_INTEGRALS = (6.0, 3.0)
_SPEED_FACTORS = (1.0, 1.5, 0.65, 2.2, 0.4, 3.3, 0.2)
ESTIMATOR_SPEEDUP = 3.0

# The controllers that a kind could start with, the likeliest first.
_Starts = Callable[[Project, Analysis | None], Iterable[ControllerSpec]]


def as_kind(project: Project, kind: str, analysis: Analysis | None, earlier: Iterable[Project] = ()) -> Project:
    """Return the project with a controller of this kind, about as fast as the loop in `analysis`.

    A kind that would start afresh goes on instead from the first of the `earlier` designs for this plant.
    """
    old = project.controller
    if kind == old.kind:
        return project
    alike = (each for each in earlier if (each.plant, each.sample_time) == (project.plant, project.sample_time))
    new = next((each.controller for each in alike if each.controller.kind == kind), None) if kind in _STARTS else None
    if new is None and kind in _STARTS:
        trials = (_with_controller(project, each) for each in _STARTS[kind](project, analysis))
        is_slow = kind != Pid.kind and process_of(project).sampled.lag > _SLOW_TO_DESIGN
        return next(trials) if is_slow else most_like(trials, analysis)
    return _with_controller(project, new or _converted(project, kind))


def _with_controller(project: Project, new: ControllerSpec) -> Project:
    """A Smith predictor stays, if the new kind can have one."""
    old = project.controller
    if old.smith and new.kind != StateFeedback.kind:
        new = replace(new, smith=True, smith_model=old.smith_model)
    return replace(project, controller=new)


def _one_transfer_function(project: Project) -> Zpk:
    # A launch can do without the modules that this needs.
    from zlocus.studies.change_sample_time import own_controller

    model = own_controller(project)
    if len(model.all_poles) > MAX_ORDER:
        raise InputError(f"As one transfer function, this controller is past the limit of order {MAX_ORDER}.")
    return model


def as_typed(project: Project) -> Project:
    """A worked-out lead or lag as text to edit."""
    controller = project.controller
    if not isinstance(controller, LeadLagMethod):
        return project
    text = controller.tf or "1"
    with suppress(InputError):
        continuous = control_law(project).continuous
        text = _text_in(controller.kind, continuous or _in_w(project))
    return replace(project, controller=replace(controller, tf=text, compensator=None))


def with_lead_or_lag(project: Project, compensator: str, analysis: Analysis | None) -> Project:
    """For a little more than the required phase margin, at the present crossover if that can be done."""
    margin = dict(project.requirements).get("phase_margin", _USUAL_PHASE_MARGIN) + 5
    crossover = round_significant(speed_of(project, analysis) / project.sample_time, 2)
    trials = [
        with_keys(project, compensator=compensator, phase_margin=wanted, crossover=at)
        for wanted, at in ((margin, crossover), (margin, None), (None, crossover))
    ]
    for trial in trials:
        with suppress(InputError):
            if analyze_without_locus(trial).stable:
                return trial
    return trials[0]


def with_prewarping(project: Project, analysis: Analysis | None) -> Project:
    """Return the emulation by Tustin's rule, prewarped at its resonance or notch, or else at the crossover."""
    plain, highest = with_keys(project, method="tustin", prewarp=None), math.pi / project.sample_time / 2
    continuous = None
    with suppress(InputError):
        continuous = control_law(plain).continuous
    resonance = continuous and prewarp_frequency(continuous, project.sample_time)
    crossover = analysis.margins.crossover if analysis else 0.0
    return with_keys(plain, prewarp=resonance or round_significant(min(crossover or highest, highest), 3))


def speed_of(project: Project, analysis: Analysis | None) -> float:
    """As ω·h: the crossover of a stable loop, or else what the plant's own poles call for."""
    if analysis and analysis.stable and analysis.margins.crossover:
        return min(analysis.margins.crossover * project.sample_time, _FASTEST)
    plant = process_of(project).sampled
    dampings, speeds = damping_and_frequency(plant.delta_zpk.poles)
    wanted = max(2 * speeds[speeds > 0].min(initial=0.15), 1.5 * speeds[dampings < 0].max(initial=0.0))
    return float(min(wanted, _FASTEST, 2 / (1 + plant.lag)))


def poles_for(own: Roots, speed: float) -> RootTexts:
    """As many as the plant has: a dominant pair, and the rest moved no further than to be well damped and faster."""
    left, count = sorted(upper(own), key=lambda pole: abs(pole.offset)), min(len(own), 2)
    wanted = [pole_at(_DAMPING if count == 2 else 1.0, speed)] * bool(own)
    while count > 0:
        count -= len(left.pop(0).with_conjugate)
    wanted += [pole_at(1.0, 2 * speed)] * -count
    for pole in left:
        damping, frequency = (float(values[0]) for values in damping_and_frequency(np.array([pole.offset])))
        wanted.append(pole_at(max(damping, _DAMPING) if pole.im else 1.0, min(max(frequency, 2 * speed), 3.0)))
    return texts_of(paired(wanted))


def pole_at(damping: float, speed: float) -> Root:
    return short_root(complex(point_at(min(damping, 0.99) if damping < 1 else 1.0, speed)))


def short_root(offset: complex, digits: int = 2) -> Root:
    return Root(1 + exact(round_significant(offset.real, digits)), exact(round_significant(abs(offset.imag), digits)))


def _converted(project: Project, kind: str) -> ControllerSpec:
    """Text that is wrong for its own kind may be meant for the new one, so it is kept."""
    try:
        control_law(project)
    except InputError:
        return _TYPED[kind](getattr(project.controller, "tf", "") or "1")
    if kind == Direct.kind:
        return Direct(model_text(_one_transfer_function(project)))
    return _TYPED[kind](_text_in(kind, _in_w(project)))


def _in_w(project: Project) -> Zpk:
    return inverse_tustin(_one_transfer_function(project), exact(project.sample_time))


def short_text(model: Zpk) -> str:
    """Return a model in s as text, to six digits. A pair that only rounding keeps from being undamped is undamped."""

    def short(number: fmpq) -> fmpq:
        return exact(round_significant(float(number), 6))

    def shortened(root: Root) -> Root:
        return Root(short(root.re) if abs(root.re) * 10**12 > abs(root.im) else ZERO, short(root.im))

    zeros, poles = (tuple(map(shortened, roots)) for roots in (model.zeros, model.poles))
    return model_text(replace(model, gain=short(model.gain), zeros=zeros, poles=poles))


def _text_in(kind: str, model: Zpk) -> str:
    text = short_text(model)
    return renamed(text, "s", "w") if kind == WPlane.kind else text


def _pid_starts(project: Project, analysis: Analysis | None) -> Iterator[ControllerSpec]:
    """Yield the PID nearest to a working loop's controller, then those of the rules, each at falling gains."""
    fitted = nearest_pid(analysis) if analysis and is_working(analysis) else None
    if fitted:
        yield from (fitted.scaled(factor, {}) for factor in (1.0, 0.8))
        # Where the old loop had a path of its own from r, it takes a brisker integral to bring y to r.
        for radians, structure in product(_BRISK_INTEGRALS, get_args(PidStructure)):
            ti = round_significant(radians * project.sample_time / speed_of(project, analysis), 2)
            yield replace(fitted, ti=ti, structure=structure)
    process = process_of(project)
    if project.controller.smith:
        process = replace(process, plant=process.plant.undelayed(1))
    has_derivative = len(process.sampled.poles) > 1
    plain = Pid(
        1.0, round_significant(10 * project.sample_time / speed_of(project, analysis), 2), float(has_derivative)
    )
    if has_derivative:
        plain = replace(plain, structure="derivative-on-output")
    # The rules know nothing of the derivative's own lag, which tells when sampling is slow.
    for factor, rule in product((1.0, 0.5, 0.25), PID_RULES):
        with suppress(InputError):
            yield by_rule(rule, process, plain).scaled(factor, {})
    yield fitted.scaled(0.5, {}) if fitted else plain


def _speeds(project: Project, analysis: Analysis | None) -> Iterable[float]:
    """A kind's own speed is not quite the loop's crossover, so faster and slower ones are offered too."""
    return dict.fromkeys(min(factor * speed_of(project, analysis), _FASTEST_TRIED) for factor in _SPEED_FACTORS)


def _at_speeds(start: Callable[[Project, float, bool], ControllerSpec]) -> _Starts:
    """`start` takes the speed, and whether the controller that it replaces has integral action."""
    return lambda project, old: (start(project, speed, _has_integral(old)) for speed in _speeds(project, old))


def _has_integral(analysis: Analysis | None) -> bool:
    """Return whether the loop gain has more integrators than the plant."""
    if analysis is None or not analysis.stable:
        return False
    return analysis.law.loop_gain(analysis.process).low_frequency()[1] > max(analysis.plant.low_frequency()[1], 0)


def _dahlin_starts(project: Project, analysis: Analysis | None) -> Iterator[ControllerSpec]:
    """A cancelled zero may ring for longer than the loop took to settle, so a ripple-free design is offered too."""
    for speed, is_ripple_free in product(_speeds(project, analysis), (False, True)):
        yield Dahlin(round_significant(project.sample_time / speed, 2), is_ripple_free, smith=_is_long(project))


def _root_locus_starts(project: Project, analysis: Analysis | None) -> Iterator[ControllerSpec]:
    """One lead cannot always make up for an integrator's lag, so designs without one come after those with it."""
    needs_integrator = _has_integral(analysis) or PLUS_ONE not in process_of(project).sampled.poles
    for integral, speed in product(dict.fromkeys([needs_integrator, False]), _speeds(project, analysis)):
        yield RootLocus(texts_of(pole_at(_DAMPING, speed).with_conjugate), integral=integral)


def _rst(project: Project, speed: float, had_integral: bool) -> ControllerSpec:
    plant = process_of(project).sampled
    integral = had_integral or PLUS_ONE not in plant.poles
    kept = sum(pole.re <= 0 or pole.size_squared >= 1 for pole in plant.poles) + integral
    poles = paired([pole_at(_DAMPING, speed), *[pole_at(1.0, ESTIMATOR_SPEEDUP * speed)] * (2 * kept - 3)])
    return Rst(texts_of(poles), integral, smith=_is_long(project))


def _state_feedback(project: Project, speed: float, integral: bool) -> ControllerSpec:
    own = sampled_states(process_of(project)).poles
    if not own:
        raise InputError("The plant itself has no states. Use another method for it.")
    fast = poles_for(own, min(ESTIMATOR_SPEEDUP * speed, 2.0))
    poles = poles_for(own, speed) + (texts_of((pole_at(1.0, speed),)) if integral else ())
    return StateFeedback(poles, integral=integral, estimator="prediction", estimator_poles=fast)


def _is_long(project: Project) -> bool:
    return process_of(project).sampled.lag > _LONG_DELAY


_TYPED: dict[str, Callable[[str], ControllerSpec]] = {
    Direct.kind: Direct,
    Emulation.kind: Emulation,
    WPlane.kind: WPlane,
}
_STARTS: dict[str, _Starts] = {
    RootLocus.kind: _root_locus_starts,
    Pid.kind: _pid_starts,
    Imc.kind: _at_speeds(lambda _, speed, __: Imc(float(1 + exact(round_significant(math.expm1(-2 * speed), 2))))),
    Rst.kind: _at_speeds(_rst),
    StateFeedback.kind: _at_speeds(_state_feedback),
    Deadbeat.kind: lambda project, _: [Deadbeat(smith=_is_long(project))],
    Dahlin.kind: _dahlin_starts,
}
