"""The biquad tables, through the real CMSIS-DSP."""

import re

import numpy as np
import pytest
from scipy import signal

from support.exporting import KINDS, built_as, files_of
from support.loops import project_of
from zlocus.errors import InputError
from zlocus.export.vendors.cmsis import cmsis_tables


def header_of(built):
    return files_of(built, "cmsis")["law_biquads.h"]


def through_cmsis(header, suffix, errors):
    import cmsisdsp

    kind = {"f32": np.float32, "q31": np.int32, "q15": np.int16}[suffix]
    table = re.search(r"_STAGES\] = \{(.*?)\};", header, re.DOTALL)[1]
    coefficients = np.array([float(word.rstrip("f")) for word in table.replace(",", " ").split()]).astype(kind)
    stages, shift = int(re.search(r"_STAGES (\d+)", header)[1]), re.findall(r"_POST_SHIFT (\d+)", header)
    cascade, history = getattr(cmsisdsp, f"arm_biquad_casd_df1_inst_{suffix}")(), np.zeros(4 * stages, kind)
    getattr(cmsisdsp, f"arm_biquad_cascade_df1_init_{suffix}")(cascade, stages, coefficients, history, *map(int, shift))
    return getattr(cmsisdsp, f"arm_biquad_cascade_df1_{suffix}")(cascade, errors.astype(kind))


@pytest.mark.parametrize(("number", "tolerance"), [("float32", 1e-4), ("q31", 1e-5), ("q15", 0.03)])
@pytest.mark.parametrize("kind", ["gain", "direct", "emulation", "w-plane", "pid", "dahlin"])
def test_the_real_cmsis_library_runs_the_tables(kind, number, tolerance):
    built, errors = built_as(KINDS[kind], number), 0.3 * np.sin(0.9 * np.arange(25))
    _, e_unit, u_unit, _ = cmsis_tables(built).scaling
    given = np.round(errors / e_unit) if built.routine.units else errors
    found = u_unit * through_cmsis(header_of(built), number.replace("float", "f"), given)
    wanted = signal.lfilter(*built.analysis.law.feedback.difference_coefficients(), errors)
    assert abs(found - wanted).max() < tolerance * abs(wanted).max()


@pytest.mark.parametrize("number", ["float32", "q31", "q15"])
@pytest.mark.parametrize("pole", [0.123456789, -0.7654321, 0.987654321])
def test_an_integrator_in_a_biquad_stays_exactly_at_one(number, pole):
    tables = cmsis_tables(built_as(project_of("1/(s+1)", 0.1, f"0.0007(z-0.9)/((z-1)(z-{pole}))"), number))
    ((*_, a1, a2),) = tables.rows
    held = tables.scaling.number
    assert a1 + a2 == (held.full_scale >> tables.post_shift if held.is_fixed else 1)


def test_cmsis_says_what_biquads_cannot_hold():
    assert "anti-windup" in header_of(built_as(KINDS["pid, conditional"]))
    assert "separate path from r" in header_of(built_as(KINDS["rst"]))
    assert "cannot hold" not in header_of(built_as(KINDS["deadbeat"]))
    with pytest.raises(InputError, match="reads every state"):
        header_of(built_as(KINDS["states"]))
