"""Changing the kind of controller. The new one starts as a working design, about as fast as the loop was."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import product

import numpy as np
from flint import fmpq

from zlocus.analysis.damping import damping_and_frequency, point_at
from zlocus.design.deadbeat import Dahlin, Deadbeat
from zlocus.design.direct import Direct
from zlocus.design.emulation import Emulation
from zlocus.design.imc import Imc
from zlocus.design.keys import RootTexts, texts_of
from zlocus.design.lead_lag import LeadLagMethod
from zlocus.design.method import Method
from zlocus.design.pid import Pid
from zlocus.design.root_locus import RootLocus
from zlocus.design.rst import Rst
from zlocus.design.sampled_states import sampled_states
from zlocus.design.state_feedback import StateFeedback
from zlocus.design.w_plane import WPlane, renamed
from zlocus.errors import InputError
from zlocus.limits import MAX_ORDER
from zlocus.lti.exact import exact
from zlocus.lti.model import Model
from zlocus.lti.quantities import significant
from zlocus.lti.roots import PLUS_ONE, Root, Roots, paired, upper
from zlocus.lti.writing import model_text
from zlocus.project.document import Project
from zlocus.project.evaluation import Analysis, analyze_without_locus, control_law
from zlocus.project.pid_rules import RULES, by_rule
from zlocus.project.plant import process_of
from zlocus.sampling.mappings import inverse_tustin
from zlocus.session.edits import with_keys

_DAMPING = 0.7
_FASTEST = 0.9
_LONG_DELAY = 30
_USUAL_PHASE_MARGIN = 50.0
_SOUND_SENSITIVITY = 2.0
ESTIMATOR_SPEEDUP = 3.0


def as_kind(project: Project, kind: str, analysis: Analysis | None, earlier: Iterable[Project] = ()) -> Project:
    """A kind that would start afresh goes on instead from the first of the `earlier` designs for this plant."""
    old = project.controller
    if kind == old.kind:
        return project
    alike = (each for each in earlier if (each.plant, each.sample_time) == (project.plant, project.sample_time))
    new = next((each.controller for each in alike if each.controller.kind == kind), None) if kind in _STARTS else None
    new = new or (_STARTS[kind](project, speed_of(project, analysis)) if kind in _STARTS else _converted(project, kind))
    if old.smith and kind != StateFeedback.kind:
        new = replace(new, smith=True, smith_model=old.smith_model)
    return replace(project, controller=new)


def _one_transfer_function(project: Project) -> Model:
    # A launch can do without the modules that this needs.
    from zlocus.project.retiming import own_controller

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
    crossover = significant(speed_of(project, analysis) / project.sample_time, 2)
    trials = [
        with_keys(project, compensator=compensator, phase_margin=wanted, crossover=at)
        for wanted, at in ((margin, crossover), (margin, None), (None, crossover))
    ]
    for trial in trials:
        with suppress(InputError):
            if analyze_without_locus(trial).stable:
                return trial
    return trials[0]


def speed_of(project: Project, analysis: Analysis | None) -> float:
    """As ω·h: the crossover of a stable loop, or else what the plant's own poles call for."""
    if analysis and analysis.stable and analysis.margins.crossover:
        return min(analysis.margins.crossover * project.sample_time, _FASTEST)
    plant = process_of(project).sampled
    dampings, speeds = damping_and_frequency(plant.factored.poles)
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
    return Root(1 + exact(significant(offset.real, digits)), exact(significant(abs(offset.imag), digits)))


def _converted(project: Project, kind: str) -> Method:
    """Text that is wrong for its own kind may be meant for the new one, so it is kept."""
    try:
        control_law(project)
    except InputError:
        return _TYPED[kind](getattr(project.controller, "tf", "") or "1")
    if kind == Direct.kind:
        return Direct(model_text(_one_transfer_function(project)))
    return _TYPED[kind](_text_in(kind, _in_w(project)))


def _in_w(project: Project) -> Model:
    return inverse_tustin(_one_transfer_function(project), exact(project.sample_time))


def short_text(model: Model) -> str:
    """To six digits."""

    def short(number: fmpq) -> fmpq:
        return exact(significant(float(number), 6))

    zeros, poles = (tuple(Root(*map(short, root)) for root in roots) for roots in (model.zeros, model.poles))
    return model_text(replace(model, gain=short(model.gain), zeros=zeros, poles=poles))


def _text_in(kind: str, model: Model) -> str:
    text = short_text(model)
    return renamed(text, "s", "w") if kind == WPlane.kind else text


def _pid(project: Project, speed: float) -> Method:
    plant = process_of(project).sampled
    has_derivative = len(plant.poles) > 1
    pid = Pid(1.0, significant(10 * project.sample_time / speed, 2), float(has_derivative))
    if has_derivative:
        pid = replace(pid, structure="derivative-on-output")
    # The rules know nothing of the derivative's own lag, which tells when sampling is slow.
    trials = []
    for factor, rule in product((1.0, 0.5, 0.25), RULES):
        with suppress(InputError):
            trial = by_rule(rule, process_of(project), pid).scaled(factor, {})
            analysis = analyze_without_locus(replace(project, controller=trial))
            if analysis.stable and analysis.loop.peak_sensitivity <= _SOUND_SENSITIVITY:
                return trial
            trials.append((not analysis.stable, analysis.loop.peak_sensitivity, trial))
    return min(trials, key=lambda trial: trial[:2])[2] if trials else pid


def _rst(project: Project, speed: float) -> Method:
    plant = process_of(project).sampled
    integral = PLUS_ONE not in plant.poles
    kept = sum(pole.re <= 0 or pole.size_squared >= 1 for pole in plant.poles) + integral
    poles = paired([pole_at(_DAMPING, speed), *[pole_at(1.0, ESTIMATOR_SPEEDUP * speed)] * (2 * kept - 3)])
    return Rst(texts_of(poles), integral, smith=_is_long(project))


def _state_feedback(project: Project, speed: float) -> Method:
    own = sampled_states(process_of(project)).poles
    if not own:
        raise InputError("The plant itself has no states. Use another method for it.")
    fast = poles_for(own, min(ESTIMATOR_SPEEDUP * speed, 2.0))
    return StateFeedback(poles_for(own, speed), estimator="prediction", estimator_poles=fast)


def _is_long(project: Project) -> bool:
    return process_of(project).sampled.lag > _LONG_DELAY


_TYPED: dict[str, Callable[[str], Method]] = {Direct.kind: Direct, Emulation.kind: Emulation, WPlane.kind: WPlane}
_STARTS: dict[str, Callable[[Project, float], Method]] = {
    RootLocus.kind: lambda project, speed: RootLocus(
        texts_of(pole_at(_DAMPING, speed).with_conjugate), integral=PLUS_ONE not in process_of(project).sampled.poles
    ),
    Pid.kind: _pid,
    Imc.kind: lambda _, speed: Imc(float(1 + exact(significant(math.expm1(-2 * speed), 2)))),
    Rst.kind: _rst,
    StateFeedback.kind: _state_feedback,
    Deadbeat.kind: lambda project, _: Deadbeat(smith=_is_long(project)),
    Dahlin.kind: lambda project, speed: Dahlin(significant(project.sample_time / speed, 2), smith=_is_long(project)),
}
