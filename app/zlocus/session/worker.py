"""The thread that evaluates projects, away from the window's. The newest request wins."""

import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

from zlocus.analysis.locus import Locus
from zlocus.design.law import ControlLaw
from zlocus.errors import InputError
from zlocus.evaluation.analyze import Analysis, analyze_without_locus, control_law, precompute_lazy_metrics, with_locus
from zlocus.evaluation.plant import plant_model, process_of
from zlocus.lti.model import Zpk
from zlocus.progress import AbandonedError
from zlocus.project.document import Project
from zlocus.project.input_warnings import input_warnings

# A locus of up to this many branches is traced before the analysis is delivered.
_QUICK_LOCUS_BRANCHES = 16
# In a gesture, so is one of up to this many, if it can start from the last locus.
_QUICK_CARRIED_BRANCHES = 64
# The seconds to wait for a newer request, before a locus that is to follow or to be redone is begun.
_PAUSE_BEFORE_SLOW_LOCUS = 0.08


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The result of one request, as far as it could be worked out.

    A mistake in the controller still leaves the plant to show. The `doubts` about how the project's text was read are
    not looked for during a gesture.
    """

    request: int
    project: Project
    plant: Zpk | None = None
    sampled_plant: Zpk | None = None
    law: ControlLaw | None = None
    analysis: Analysis | None = None
    mistake: InputError | None = None
    is_final: bool = True
    is_in_gesture: bool = False
    shows_locus: bool = True
    doubts: Mapping[str, tuple[str, ...]] | None = None


class Worker:
    """A thread that evaluates the newest project that was submitted.

    It calls `deliver` on that thread: once per evaluation, or twice if the locus is to follow or to be redone.
    """

    def __init__(self, deliver: Callable[[Evaluation], None]) -> None:
        self._deliver = deliver
        self._waiting: Evaluation | None = None
        self._is_stopped = False
        self._locus: Locus | None = None
        self._wake = threading.Condition()
        self._thread = threading.Thread(target=self._serve, name="zlocus analysis", daemon=True)
        self._thread.start()

    def submit(self, request: int, project: Project, is_in_gesture: bool = False, shows_locus: bool = True) -> None:
        with self._wake:
            self._waiting = Evaluation(request, project, is_in_gesture=is_in_gesture, shows_locus=shows_locus)
            self._wake.notify()

    def stop(self) -> None:
        with self._wake:
            self._is_stopped = True
            self._wake.notify()
        self._thread.join()

    def _is_idle(self) -> bool:
        return self._waiting is None and not self._is_stopped

    def _wait_for_request(self, seconds: float | None) -> None:
        with self._wake:
            self._wake.wait_for(lambda: not self._is_idle(), seconds)

    def _serve(self) -> None:
        while True:
            self._wait_for_request(None)
            with self._wake:
                job, self._waiting = self._waiting, None
            if self._is_stopped or job is None:
                return
            with suppress(AbandonedError):
                self._deliver(self._evaluate(job))

    def _evaluate(self, result: Evaluation) -> Evaluation:
        project = result.project
        try:
            result = result if result.is_in_gesture else replace(result, doubts=input_warnings(project))
            result = replace(result, plant=plant_model(project.plant, project.parameters, project.sample_time))
            result = replace(result, sampled_plant=process_of(project).sampled)
            result = replace(result, law=control_law(project))
            analysis = analyze_without_locus(project)
            earlier, branches = self._locus if result.is_in_gesture else None, analysis.loop.branch_count
            is_awaited = result.shows_locus or not result.is_in_gesture
            if not result.is_in_gesture or branches > _QUICK_LOCUS_BRANCHES:
                analysis = precompute_lazy_metrics(analysis)
            is_carried = earlier is not None and earlier.loop.order == branches <= _QUICK_CARRIED_BRANCHES
            if is_awaited and (is_carried or branches <= _QUICK_LOCUS_BRANCHES):
                analysis = self._traced(analysis, earlier)
            if analysis.locus is None or analysis.locus.age:
                self._deliver(replace(result, analysis=analysis, is_final=False))
                self._wait_for_request(_PAUSE_BEFORE_SLOW_LOCUS)
                if not self._is_idle():
                    raise AbandonedError
                analysis = self._traced(analysis, None, self._is_idle)
            return replace(result, analysis=analysis)
        except AbandonedError:
            raise
        except InputError as mistake:
            return replace(result, mistake=mistake)
        except Exception as error:
            logging.getLogger(__name__).exception("The analysis failed")
            message = f"zlocus failed to analyze this design ({error!r}). It can still be edited and saved."
            return replace(result, mistake=InputError(message))

    def _traced(
        self, analysis: Analysis, earlier: Locus | None, is_wanted: Callable[[], bool] = lambda: True
    ) -> Analysis:
        analysis = with_locus(analysis, is_wanted, earlier)
        self._locus = analysis.locus
        return analysis
