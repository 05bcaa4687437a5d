"""One controller on every plant of the family, and the worst of each metric."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_with_law, control_law
from zlocus.lti.delta_zpk import log_z
from zlocus.progress import Progress
from zlocus.project.document import Numbers
from zlocus.project.requirements import REQUIREMENTS, Verdict
from zlocus.studies.plant_family import family_of, with_values

_DELAY_MARGIN = "delay_margin"
_ALWAYS_SHOWN = ("phase_margin", "gain_margin", _DELAY_MARGIN, "peak_sensitivity", "overshoot", "settling_time")
# The floor on log |z| of the largest closed-loop pole.
_LEAST_LOG_RADIUS = -50.0


@dataclass(frozen=True, eq=False)
class Member:
    """A plant under the nominal design's controller. Without an analysis, `mistake` says why."""

    values: Numbers
    analysis: Analysis | None
    mistake: str = ""

    @property
    def stable(self) -> bool:
        return bool(self.analysis and self.analysis.stable)

    @property
    def is_met(self) -> bool:
        return bool(self.analysis and self.analysis.requirements_met)

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        return self.analysis.requirements if self.analysis else ()

    @property
    def log_radius(self) -> float:
        """The log of the largest closed-loop pole's size."""
        if not self.analysis:
            return math.inf
        return float(log_z(self.analysis.loop.poles).real.max(initial=_LEAST_LOG_RADIUS))

    def metric(self, name: str) -> float | None:
        """Return the value of the metric of this name, or None if it has none or the loop is not stable."""
        if not (self.analysis and self.stable):
            return None
        if name == _DELAY_MARGIN:
            return math.inf if self.analysis.margins.delay is None else self.analysis.margins.delay
        return REQUIREMENTS[name].measure(self.analysis.loop, self.analysis.figures)


class Worst(NamedTuple):
    """A metric at its worst among the stable plants. `verdict` is that plant's, if the metric has a limit."""

    name: str
    title: str
    unit: str
    member: Member
    verdict: Verdict | None


def analyze_family(nominal: Analysis, progress: Progress) -> list[Member]:
    """Analyze every plant of the project's family under the nominal controller, the nominal plant first."""
    return members_of(nominal, family_of(nominal.project, progress), progress)


def members_of(nominal: Analysis, family: list[Numbers], progress: Progress, reports: bool = True) -> list[Member]:
    """Analyze the plants of `family` under the nominal controller. The first must be the nominal plant."""
    members = [Member(family[0], nominal)]
    for values in family[1:]:
        if reports:
            progress.report(len(members) / len(family))
        else:
            progress.check()
        try:
            members.append(Member(values, analyze_with_law(with_values(nominal.project, values), nominal.law)))
        except InputError as mistake:
            members.append(Member(values, None, str(mistake)))
    return members


def worst_metrics(members: list[Member]) -> list[Worst]:
    """Return the worst of the margins, of the usual step metrics, and of any other metric that has a requirement."""
    stable = [member for member in members if member.stable]
    names = dict.fromkeys([*_ALWAYS_SHOWN, *(verdict.name for verdict in members[0].verdicts)])
    return [_worst(name, stable) for name in names] if stable else []


def keeps_controller(nominal: Analysis, values: Numbers) -> bool:
    """Return whether the project can take these values without its controller being designed anew."""
    try:
        old, new = nominal.law, control_law(with_values(nominal.project, values))
    except InputError:
        return False
    if old.reads_states:
        return old.design.program == new.design.program
    return (old.feedback, old.reference) == (new.feedback, new.reference)


def _worst(name: str, members: list[Member]) -> Worst:
    requirement = REQUIREMENTS.get(name)
    sign = 1 if requirement and requirement.is_maximum else -1
    member = max(members, key=lambda each: math.inf if (value := each.metric(name)) is None else sign * value)
    title, unit = (requirement.title, requirement.unit) if requirement else ("Delay margin", "s")
    return Worst(name, title, unit, member, next((each for each in member.verdicts if each.name == name), None))
