"""The prefilter, and a direct controller's own path from r, against SciPy's filters."""

from dataclasses import replace

import numpy as np
import pytest

from support.exporting import KINDS
from support.loops import analysis_of, project_of, run_of
from support.peer_loop import PeerLoop, discretized, filtered
from zlocus.design.methods.direct import Direct
from zlocus.editing.edits import with_gain_scaled
from zlocus.errors import InputError
from zlocus.evaluation.analyze import analyze_without_locus, control_law
from zlocus.realization.structures import program_in
from zlocus.studies.change_sample_time import at_sample_time

PLANT, LEAD = "1/(s(s+1))", "8(z-0.9)/(z-0.5)"
PEER = PeerLoop(([1], [1, 1, 0]), 0.1, ([8, -7.2], [1, -0.5]))


def with_prefilter(project, text):
    return replace(project, limits=None, controller=replace(project.controller, prefilter=text))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind not in ("root locus", "prefilter")])
def test_any_kind_is_given_the_filtered_reference_and_keeps_its_loop(kind):
    plain, shaped = (with_prefilter(KINDS[kind], text) for text in ("", "0.25z/(z-0.75)"))
    before, after = (run_of(project, 40).y - project.operating_point.y for project in (plain, shaped))
    assert after == pytest.approx(filtered(([0.25, 0], [1, -0.75]), before), abs=1e-8)
    assert analyze_without_locus(shaped).margins == analyze_without_locus(plain).margins


@pytest.mark.parametrize(
    ("text", "ratio"),
    [
        ("1/(0.5s+1)", discretized(([1], [0.5, 1]), 0.1, "bilinear")),
        ("2", ([2], [1])),
        ("1 Hz", discretized(([2 * np.pi], [1, 2 * np.pi]), 0.1, "bilinear")),
        ("1/z^3", ([1], [1, 0, 0, 0])),
    ],
)
def test_the_step_view_has_a_prefilter_in_s_or_z_or_a_constant_and_no_false_advice(text, ratio):
    analysis = analysis_of(PLANT, 0.1, Direct(LEAD, prefilter=text))
    assert analysis.step.samples.value[:20] == pytest.approx(filtered(ratio, PEER.samples(20)[0]), abs=1e-9)
    assert not any("settles at" in warning for warning in analysis.warnings)


def test_a_slow_pole_of_the_path_from_r_is_followed_to_its_end():
    analysis = analysis_of(PLANT, 0.1, Direct(LEAD, "0.0016z/(z-0.999)"))
    assert analysis.figures.settling_time == pytest.approx(0.1 * np.log(0.02) / np.log(0.999), rel=0.01)


def test_poles_that_both_paths_share_are_computed_once_and_a_gain_scales_both():
    project = project_of("1/(s+1)", 0.1, Direct("2(z-0.9)/(z-1)", "0.2z/(z-1)"))
    law = control_law(project)
    assert len(program_in(law, "delta").states) == len(program_in(law, "parallel").states) == 1
    assert analyze_without_locus(with_gain_scaled(project, np.log(2))).figures.final == pytest.approx(1)


def test_both_paths_and_the_prefilter_keep_their_meaning_at_another_sample_time():
    project = project_of(PLANT, 0.02, Direct("8(z-0.98)/(z-0.9)", "0.16z/(z-0.9)", prefilter="0.02z/(z-0.98)"))
    before, after = (analyze_without_locus(own).figures for own in (project, at_sample_time(project, 0.005)))
    assert (after.final, after.rise_time) == pytest.approx((before.final, before.rise_time), rel=0.02)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("prefilter", "1/(z-1)", "must be stable"),
        ("prefilter", "s+1", "future values"),
        ("prefilter", "0", "is zero"),
        ("reference_tf", "z/(z-1)", "that the feedback lacks"),
        ("reference_tf", "z", "future samples"),
        ("reference_tf", "1/(s+1)", "written in z"),
    ],
)
def test_a_path_that_cannot_work_is_refused_by_its_key(key, text, words):
    with pytest.raises(InputError, match=words) as raised:
        control_law(project_of(PLANT, 0.1, Direct(LEAD, **{key: text})))
    assert raised.value.entry == key
