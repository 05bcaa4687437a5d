"""Tune: the best design found for a project, and what the full analysis says of it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from zlocus.errors import InputError, suggestion
from zlocus.evaluation.analyze import Analysis, analyze_without_locus, control_law
from zlocus.evaluation.plant import process_of
from zlocus.evaluation.summary import verdict_texts
from zlocus.notation.quantities import FrequencyUnit
from zlocus.progress import UNWATCHED, Progress
from zlocus.project.document import Numbers, Project
from zlocus.project.requirements import REQUIREMENTS, Verdict, stated_requirements
from zlocus.studies.plant_family import family_of, values_text, varied_ranges, with_values
from zlocus.studies.robustness import Member, members_of
from zlocus.tuning.free_parameters import FreeParameters, with_locks_of
from zlocus.tuning.initial_guesses import initial_guesses
from zlocus.tuning.objective import WIDEST_MARGIN, margin_of, rejection_of, widest_margin
from zlocus.tuning.search import SEARCH_DIGITS, Search, SearchPoint

# Each round searches again, with the family's worst plants added.
_MOST_ROUNDS = 6
# A plant joins the search if its margin is below this share of the least among those that are in it.
_WORSE_SHARE = 0.8
_FEWEST_DIGITS = 3
# The score that fewer digits may cost.
_LOSS_BY_ROUNDING = 0.004
# These only set the pace of the progress that is reported.
_USUAL_TRIALS_PER_AXIS, _USUAL_FAMILY_FACTOR = 60, 4


class Finding(NamedTuple):
    """A requirement at its worst, and the values of the plant for which it is so."""

    verdict: Verdict
    values: Numbers

    def sentence(self, frequency_unit: FrequencyUnit) -> str:
        requirement = REQUIREMENTS[self.verdict.name]
        value, limit = verdict_texts(self.verdict, frequency_unit)
        value = "undefined" if self.verdict.value is None else value
        where = f", at {values_text(self.values)}" if self.values else ""
        return f"{requirement.title} {value} (wanted {requirement.relation} {limit}){where}"


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of Tune.

    All of it comes from full analyses of the project as it is written: one for each plant in `members`.
    """

    analysis: Analysis
    members: list[Member]
    is_changed: bool

    @property
    def project(self) -> Project:
        return self.analysis.project

    @property
    def is_met(self) -> bool:
        return all(member.is_met for member in self.members) and not self.reversed_members

    @property
    def reversed_members(self) -> list[Member]:
        """The plants on which y goes the wrong way. Such a loop can have fine metrics, but is no answer."""
        law = self.analysis.law
        return [member for member in self.members if member.analysis and law.is_reversed(member.analysis.loop.final)]

    @property
    def findings(self) -> list[Finding]:
        """The worst case of each requirement, the tightest first."""
        found = [Finding(verdict, member.values) for member in self.members for verdict in member.verdicts]
        worst: dict[str, Finding] = {}
        for finding in sorted(found, key=lambda each: margin_of(each.verdict)):
            worst.setdefault(finding.verdict.name, finding)
        return list(worst.values())

    @property
    def shortfalls(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.verdict.met]

    @property
    def headline(self) -> str:
        plants = f" on all {len(self.members)} plants" if len(self.members) > 1 else ""
        if self.is_met:
            return f"Every requirement is met{plants}." + ("" if self.is_changed else " Tune found nothing better.")
        if not all(member.stable for member in self.members):
            return f"Tune found no design that is stable{plants}. This is the nearest."
        if self.reversed_members:
            return f"Tune found no stable design in which y follows r{plants}. This is the nearest."
        return f"Tune found no design that meets every requirement{plants}. This is the nearest."

    @property
    def detail(self) -> str:
        if self.is_met:
            return f"Tightest: {self.findings[0].sentence(self.project.frequency_unit)}."
        lost = next((member for member in self.members if member.values and not member.stable), None)
        if lost:
            return f"At {values_text(lost.values)}: {lost.mistake or 'the loop is unstable.'}"
        if self.reversed_members:
            values = self.reversed_members[0].values
            where = f" at {values_text(values)}" if values else ""
            return f"y goes the wrong way{where}. Check the plant's sign, and unlock the gain if it is locked."
        return (
            f"Falls short: {'; '.join(finding.sentence(self.project.frequency_unit) for finding in self.shortfalls)}."
        )


def tune(project: Project, progress: Progress = UNWATCHED) -> Outcome:
    """Search for the controller that best meets the project's requirements.

    Progress is reported with the best project so far. The result is never worse than the start.
    """
    free = checked_free_parameters(project)
    family: list[Numbers] = family_of(project, progress) if project.tuning.family else [()]
    best = _outcome(project, project, family, progress)
    active, seeds = [family[0]], list(initial_guesses(free))
    reporter = _TrialProgress(progress, len(free.axes), len(family) > 1)
    # The search sees only the plants that have been the worst so far.
    for _ in range(_MOST_ROUNDS):
        processes = [best.analysis.law.acting_on(process_of(with_values(project, values))) for values in active]
        search = Search(free, processes, reporter.report)
        found = search.run(seeds)
        outcome = _outcome(project, with_locks_of(project, _shortened(search, found)), family, progress)
        best = max(best, outcome, key=_rank)
        worst = _worst_plants(outcome, active)
        if not worst:
            break
        active, seeds = active + worst, [list(found.values), *seeds]
    return best


def checked_free_parameters(project: Project) -> FreeParameters:
    """Return the project's free parameters. Raise InputError if it gives Tune nothing to do."""
    control_law(project)
    free = FreeParameters(project)
    if not free.numbers:
        raise InputError(
            f"Nothing is free to tune: this controller ({project.controller.title}) follows wholly from the plant "
            "and the sample time. Choose another kind, such as Dahlin or pole placement."
        )
    if not free.unlocked:
        raise InputError("Nothing is free to tune: every number is locked. Unlock at least one.")
    if not stated_requirements(project):
        raise InputError("Tune needs a requirement to aim for. Add one, such as a peak sensitivity of 1.4.")
    if project.tuning.family and not varied_ranges(project):
        raise InputError("There is no family to tune for: no parameter of the plant has a range. Give one a range.")
    return free


def check_locks(project: Project) -> None:
    """Refuse a lock that names none of the controller's numbers: a misspelt one would leave its number free."""
    control_law(project)
    names = [number.name for number in FreeParameters(project).numbers]
    for name in project.tuning.locked:
        if names and name not in names:
            raise InputError(f"The controller has no number {name!r} to lock. {suggestion(name, names)}")


class _TrialProgress:
    """A reporter of progress. The number of trials is not known beforehand, so the share done only tends to 1."""

    def __init__(self, progress: Progress, axes: int, is_family: bool) -> None:
        self._progress, self._count = progress, 0
        self._usual = _USUAL_TRIALS_PER_AXIS * (1 + axes) * (_USUAL_FAMILY_FACTOR if is_family else 1)

    def report(self, best: SearchPoint) -> None:
        self._count += 1
        self._progress.report(-math.expm1(-self._count / self._usual), best.project)


def _shortened(search: Search, found: SearchPoint) -> Project:
    """Return the project that was found, with as few digits as keep it about as good."""
    for digits in range(_FEWEST_DIGITS, SEARCH_DIGITS):
        short = search.trial(found.values, digits)
        if short.rank >= (found.is_met, found.score - _LOSS_BY_ROUNDING):
            return short.project
    return found.project


def _outcome(start: Project, project: Project, family: list[Numbers], progress: Progress) -> Outcome:
    analysis = analyze_without_locus(project)
    return Outcome(analysis, members_of(analysis, family, progress, reports=False), project != start)


def _rank(outcome: Outcome) -> tuple[bool, float, float]:
    """Return a key that sorts outcomes from worst to best: unstable, reversed, falling short, and met."""
    margins = [margin_of(finding.verdict) for finding in outcome.findings]
    unstable = [member.log_radius for member in outcome.members if not member.stable]
    if unstable:
        return False, -2.0, -max(unstable)
    if not outcome.is_met:
        return False, -1.0 if outcome.reversed_members else 0.0, sum(min(margin, 0.0) for margin in margins)
    if outcome.project.tuning.objective == "load":
        return True, 0.0, rejection_of(outcome.analysis.loop.gain)
    return True, 0.0, min(*margins, widest_margin(outcome.project))


def _worst_plants(outcome: Outcome, active: list[Numbers]) -> list[Numbers]:
    """Return the plants to add to the search: those that it has yet to see, and that do worse than all that it has."""
    unstable = [member for member in outcome.members if not member.stable]
    if unstable:
        is_hopeless = any(member.values in active for member in unstable)
        return [] if is_hopeless else [max(unstable, key=lambda member: member.log_radius).values]
    if reversed_values := [member.values for member in outcome.reversed_members]:
        return [] if any(values in active for values in reversed_values) else reversed_values[:1]
    seen = min(margin_of(v) for member in outcome.members if member.values in active for v in member.verdicts)
    if seen < 0 or outcome.project.tuning.objective == "load":
        threshold = 0.0
    else:
        threshold = max(_WORSE_SHARE * min(seen, WIDEST_MARGIN), 0.0)
    worse = (found.values for found in outcome.findings if margin_of(found.verdict) < threshold)
    return [values for values in dict.fromkeys(worse) if values not in active]
