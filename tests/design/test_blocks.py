"""Compensators made of blocks, against their formulas evaluated directly."""

import cmath
import math
import random
from dataclasses import replace

import mpmath
import numpy as np
import pytest

from support.loops import analysis_of, project_of
from zlocus.design.frequency_handles import BodeClick, HandleMove
from zlocus.design.measurement_filter import MeasurementFilter
from zlocus.design.methods.blocks.block import BLOCK_TYPES, Block
from zlocus.design.methods.blocks.conversion import as_blocks
from zlocus.design.methods.blocks.method import Blocks
from zlocus.design.methods.blocks.recipes import RECIPES
from zlocus.design.methods.emulation import Emulation
from zlocus.editing.blocks import recipe_shortfall, with_crossover_held, with_recipe
from zlocus.editing.change_method import as_kind
from zlocus.editing.edits import frequency_handles_of, handles_of, with_handle_moved, with_handles
from zlocus.errors import InputError, UnknownNameError
from zlocus.evaluation.analyze import analyze_without_locus, control_law, design_inputs
from zlocus.lti.roots import Root
from zlocus.project.reader import parse_project
from zlocus.project.writer import project_text
from zlocus.studies.change_sample_time import at_sample_time
from zlocus.tuning.free_parameters import FreeParameters
from zlocus.tuning.tune import tune

HZ = 2 * math.pi
STAGE = "1/(5s^2) ((s/565.5)^2+0.04s/565.5+1)/((s/754)^2+0.04s/754+1)"
BUCK = "12(2e-6s+1)/(1e-9s^2+1.2e-5s+1)"
PI, LEAD = Block("pi", "2.5 Hz"), Block("lead-lag", zero="6 Hz", pole="90 Hz")
NOTCH, LOW_PASS = Block("notch", "120 Hz", depth=22.0, damping=0.25), Block("low-pass", "600 Hz", damping=0.7)
SHAPED = project_of(STAGE, 0.00025, Blocks(26000.0, (PI, LEAD, NOTCH, LOW_PASS)), frequency_unit="Hz")


def formula(block, s):
    w, zeta = block.frequency, block.damping
    return {
        "gain": lambda: block.gain,
        "integrator": lambda: 1 / s,
        "pi": lambda: (s + w) / s,
        "zero": lambda: 1 + s / w,
        "pole": lambda: 1 / (1 + s / w),
        "lead-lag": lambda: (1 + s / block.zero) / (1 + s / block.pole),
        "low-pass": lambda: w**2 / (s**2 + 2 * zeta * w * s + w**2),
        "notch": lambda: (
            (s**2 + 2 * zeta * 10 ** (-block.depth / 20) * w * s + w**2) / (s**2 + 2 * zeta * w * s + w**2)
        ),
        "resonant": lambda: 1 + block.gain * s / (s**2 + 2 * zeta * w * s + w**2),
    }[block.type]()


def by_formula(controller, frequency, h):
    """Return C(exp(jωh)) by putting Tustin's s into each block's formula, in 50 digits."""
    with mpmath.workdps(50):
        value, z = mpmath.mpf(controller.gain), mpmath.expj(mpmath.mpf(frequency) * h)
        for block in controller.blocks:
            is_prewarped = block.type in ("notch", "resonant")
            scale = (
                block.frequency / mpmath.tan(mpmath.mpf(block.frequency) * h / 2) if is_prewarped else 2 / mpmath.mpf(h)
            )
            value *= 1 if block.bypass else formula(block, scale * (z - 1) / (z + 1))
        return complex(value)


def response(project, frequency):
    offset = np.expm1(1j * np.array([frequency * project.sample_time]))
    return cmath.exp(control_law(project).feedback.delta_zpk.log_at(offset)[0])


def level(project, frequency):
    return 20 * math.log10(abs(response(project, frequency)))


def random_controller(chance, h):
    def number(key, kind):
        if key in ("frequency", "zero", "pole"):
            return round(10 ** chance.uniform(-5, 0.45), 7) / h
        choices = {"damping": [0.02, 0.3, 1.0, 2.5] + [0.0] * (kind == "resonant"), "depth": [0.0, 6.0, 45.0]}
        return chance.choice(choices.get(key, [0.5, 3.0, 0.01 / h]))

    kinds = chance.choices(list(BLOCK_TYPES), k=chance.randint(1, 6))
    blocks = (
        Block(kind, bypass=chance.random() < 0.15, **{key: number(key, kind) for key in BLOCK_TYPES[kind].keys})
        for kind in kinds
    )
    return Blocks(chance.choice([-2.0, 700.0]), tuple(blocks))


@pytest.mark.parametrize("seed", range(60))
def test_any_chain_has_the_response_of_its_formulas_and_is_saved_whole(seed):
    chance = random.Random(seed)
    h = chance.choice([1e-7, 2.5e-4, 2.0])
    project = project_of("1/(s+1)", h, random_controller(chance, h))
    for angle in (3e-6, 1.7e-3, 0.31, 2.9):
        assert response(project, angle / h) == pytest.approx(by_formula(project.controller, angle / h, h), rel=1e-9)
    feedback = control_law(project).feedback
    assert not set(feedback.zeros) & set(feedback.poles)
    assert parse_project(project_text(project)) == project


@pytest.mark.parametrize("h", [1e-3, 1e-4, 1e-8])
def test_a_notch_has_its_depth_at_its_frequency_at_any_sample_time(h):
    project = at_sample_time(project_of("1/(s+1)", 2e-3, Blocks(1.0, (NOTCH,))), h)
    assert project.controller.blocks == (NOTCH,)
    assert level(project, 120 * HZ) == pytest.approx(-22, abs=1e-7)
    assert control_law(project).feedback.dc_gain() == 1


def test_an_undamped_resonant_term_lies_exactly_on_the_circle():
    law = control_law(project_of("1/(s+1)", 1e-4, Blocks(1.0, (Block("resonant", "50 Hz", gain=20.0, damping=0.0),))))
    pole = law.feedback.poles[0]
    assert abs(pole.size_squared - 1) * 10**40 < 1
    assert cmath.phase(complex(pole)) == pytest.approx(50 * HZ * 1e-4, rel=1e-14)


@pytest.mark.parametrize(
    ("block", "key", "words"),
    [
        (replace(NOTCH, frequency="2 kHz"), "frequency", "must lie below Nyquist, 2 kHz"),
        (Block("resonant", 13000.0, gain=1.0, damping=0.0), "frequency", "Nyquist"),
        (replace(NOTCH, damping=-0.1), "damping", "cannot be negative"),
        (replace(LOW_PASS, damping=0.0), "damping", "above 0"),
        (replace(NOTCH, depth=-20.0), "depth", "how far the gain falls"),
        (replace(NOTCH, depth=None), "depth", "depth is missing"),
        (replace(PI, damping=0.5), "damping", "has no damping"),
        (replace(LEAD, pole="-3 Hz"), "pole", "above 0"),
        (replace(PI, frequency="3 ms"), "frequency", "no value"),
    ],
)
def test_a_bad_number_is_named_with_its_block_unless_that_is_bypassed(block, key, words):
    with pytest.raises(InputError, match=f"Block 2, {block.title}: .*{words}") as raised:
        control_law(replace(SHAPED, controller=Blocks(1.0, (LEAD, block))))
    assert (raised.value.field, raised.value.entry) == ("controller", f"block 2 {key}")
    assert (
        len(control_law(replace(SHAPED, controller=Blocks(1.0, (LEAD, replace(block, bypass=True))))).feedback.poles)
        == 1
    )


def test_numbers_follow_parameters_and_a_name_wins_over_a_unit():
    def zero_at(frequency, **parameters):
        project = project_of(
            "1/(s+1)", 1e-3, Blocks(1.0, (Block("pi", frequency),)), parameters=tuple(parameters.items())
        )
        return -float(project.controller.in_s(parameters).zeros[0].re)

    assert zero_at("5 f0 Hz", f0=2.0) == pytest.approx(10 * HZ)
    assert (zero_at("2.5k"), zero_at("2.5k", k=4.0), zero_at("3 Hz", Hz=2.0)) == (2500, 10, 6)
    with pytest.raises(UnknownNameError):
        zero_at("f0 Hz")


def test_a_zero_too_many_draws_advice():
    analysis = analysis_of("1/(s+1)^2", 0.1, Blocks(1.0, (Block("zero", 3.0),)))
    assert -1 in map(complex, analysis.law.feedback.poles) and "pole at z = −1" in analysis.warnings[0]


@pytest.mark.parametrize("recipe", RECIPES)
@pytest.mark.parametrize(
    ("plant", "h", "crossover", "more"),
    [
        ("1/(0.003s+0.1)", 1e-4, 400 * HZ, {"computation_delay": "Ts"}),
        ("-2exp(-3s)/(20s+1)", 1.0, 0.08, {"filter": MeasurementFilter("exponential", 0.6)}),
        ("5/(s-1)", 0.01, 12.0, {"sensor": "2/(0.01s+1)"}),
        ("0.1/(z-0.95)", 0.1, 1.0, {}),
    ],
)
def test_a_start_has_the_wanted_crossover_and_margin_on_the_sampled_loop(recipe, plant, h, crossover, more):
    project = project_of(plant, h, Blocks(), **more)
    analysis = analyze_without_locus(started := with_recipe(project, project.controller, recipe, crossover, 50.0))
    assert analysis.stable and not recipe_shortfall(started, 50.0)
    assert analysis.margins.crossover == pytest.approx(crossover, rel=2e-4)
    assert 50 <= analysis.margins.phase.value < 50.1


def test_a_start_keeps_a_notch_and_allows_for_it_and_says_when_a_resonance_spoils_it():
    notched = with_recipe(SHAPED, SHAPED.controller, "pi-lead", 25 * HZ, 45.0)
    assert notched.controller.blocks[-1] == NOTCH
    assert analyze_without_locus(notched).margins.phase.value == pytest.approx(45.05, abs=0.05)
    bare = with_recipe(SHAPED, Blocks(), "pi-lead", 25 * HZ, 50.0)
    assert not analyze_without_locus(bare).stable and "unstable" in recipe_shortfall(bare, 50.0)


@pytest.mark.parametrize(
    ("recipe", "crossover", "margin", "words"),
    [
        ("type-2", 15e3, 50, "Try type III"),
        ("type-3", 151e3, 50, "Nyquist"),
        ("type-3", 1e3, 200, "between 0° and 180°"),
    ],
)
def test_a_start_that_cannot_be_made_says_why(recipe, crossover, margin, words):
    with pytest.raises(InputError, match=words):
        with_recipe(project_of(BUCK, 1 / 300e3, Blocks()), Blocks(), recipe, crossover * HZ, margin)


def notch_at(project, frequency):
    click = BodeClick(frequency, 1.1, (20 * HZ,))
    title, controller = next(iter(Blocks().edits_at(click, design_inputs(project))))
    return title, replace(project, controller=controller)


@pytest.mark.parametrize(("h", "seen"), [(0.00025, 120), (0.0025, 120), (0.005, 80)])
def test_a_fitted_notch_has_its_zeros_on_the_sampled_resonance_even_when_that_is_aliased(h, seen):
    title, project = notch_at(replace(SHAPED, sample_time=h), 1.05 * seen * HZ)
    assert title.startswith("Add a notch fitted to") and float(title.split()[-2]) == pytest.approx(seen, rel=2e-3)
    pole = cmath.exp(754 * complex(-0.02, math.sqrt(1 - 0.02**2)) * h)
    assert min(abs(complex(zero) - pole) for zero in control_law(project).feedback.zeros) < 0.02 * (1 - abs(pole))


def test_away_from_a_resonance_no_notch_is_fitted():
    assert "fitted" not in notch_at(SHAPED, 200 * HZ)[0]


def moved(key, frequency=None, rise=0.0, project=SHAPED):
    return with_handle_moved(project, key, HandleMove(frequency and frequency * HZ, 1e-3, rise))


def test_a_notch_moves_as_one_and_leaves_the_low_frequency_gain_alone():
    along, deeper, wider = moved((2, ""), 150), moved((2, ""), rise=-8), moved((2, "upper"), 200)
    assert along.controller.blocks[2] == replace(NOTCH, frequency="150 Hz")
    assert level(deeper, 120 * HZ) - level(SHAPED, 120 * HZ) == pytest.approx(-8)
    assert replace(wider.controller.blocks[2], damping=0.25) == NOTCH
    perfect = replace(wider, controller=Blocks(1.0, (replace(wider.controller.blocks[2], depth=200.0),)))
    assert level(perfect, 200 * HZ) == pytest.approx(-3.01, abs=0.1)
    for project in (along, deeper, wider):
        assert level(project, 0.1) == pytest.approx(level(SHAPED, 0.1), abs=1e-6)


def test_the_other_handles_change_what_they_name():
    assert level(moved((3, ""), rise=6), frequency_handles_of(SHAPED)[-1].frequency) == pytest.approx(
        level(SHAPED, frequency_handles_of(SHAPED)[-1].frequency) + 6, abs=0.1
    )
    centre = frequency_handles_of(SHAPED)[1].frequency
    more_lead = response(moved((1, ""), rise=10), centre) / response(SHAPED, centre)
    assert math.degrees(cmath.phase(more_lead)) == pytest.approx(10, abs=0.05)
    assert level(moved((0, ""), 5), 1500 * HZ) == pytest.approx(level(SHAPED, 1500 * HZ), abs=1e-3)


def test_every_handle_arrives_where_it_is_taken():
    blocks = (
        *SHAPED.controller.blocks,
        Block("zero", 900.0),
        Block("pole", 30000.0),
        Block("resonant", 314.0, gain=5.0, damping=0.0),
    )
    project = replace(SHAPED, controller=Blocks(1.0, blocks))
    for handle in frequency_handles_of(project):
        wanted = 0.9 * handle.frequency
        after = {own.key: own for own in frequency_handles_of(moved(handle.key, wanted / HZ, project=project))}
        assert after[handle.key].frequency == pytest.approx(wanted, rel=0.01 if handle.shape == "edge" else 1e-3)


def test_every_root_in_the_plane_arrives_where_it_is_taken():
    roots = handles_of(SHAPED)
    for index, handle in enumerate(roots.members):
        wanted = Root.at_offset(1.1 * handle.root.offset if not handle.root.im else complex(handle.root) ** 1.1 - 1)
        after = handles_of(with_handles(SHAPED, roots.moved(index, wanted))).members[index]
        assert after.root.offset == pytest.approx(wanted.offset, rel=3e-3)


def test_a_held_crossover_stays_whatever_moves_and_letting_go_changes_nothing():
    held = with_crossover_held(SHAPED, SHAPED.controller, True, analyze_without_locus(SHAPED))
    for project in (
        held,
        moved((1, "zero"), 9, project=held),
        replace(held, sample_time=1e-3),
        replace(held, sensor="3"),
    ):
        assert analyze_without_locus(project).margins.crossover == pytest.approx(21.63 * HZ)
    tuned = tune(replace(held, requirements=(("phase_margin", 55.0),))).project
    assert tuned != held and tuned.controller.crossover == held.controller.crossover
    changed = moved((1, "zero"), 9, project=held)
    free = with_crossover_held(changed, changed.controller, False, None)
    assert free.controller.has_free_gain and response(free, 100.0) == pytest.approx(response(changed, 100.0), rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_chain_is_found_again_from_its_transfer_function(seed):
    chance = random.Random(seed)
    spare = [
        PI,
        LEAD,
        NOTCH,
        LOW_PASS,
        Block("integrator"),
        Block("pole", 2000.0),
        Block("resonant", 314.0, gain=5.0, damping=0.0),
    ]
    project = replace(SHAPED, controller=Blocks(-3.0, tuple(chance.sample(spare, 4))))
    found = replace(project, controller=Blocks(*as_blocks(control_law(project).feedback, project.sample_time, "Hz")))
    for frequency in (1.0, 200.0, 754.0, 9000.0):
        assert response(found, frequency) == pytest.approx(response(project, frequency), rel=1e-3)


def test_the_kind_takes_over_a_working_emulation_and_mends_an_unstable_gain():
    emulated = project_of(BUCK, 1 / 300e3, Emulation("2000(s/17000+1)^2/(s(s/5e5+1)^2)", prefilter="0.5"))
    taken = as_kind(emulated, "blocks", analyze_without_locus(emulated))
    assert (
        response(taken, 1e5) == pytest.approx(response(emulated, 1e5), rel=1e-5) and taken.controller.prefilter == "0.5"
    )
    for unstable in (project_of(STAGE, 0.00025), project_of("100/s^2/((s/600)^2+0.02s/600+1)", 0.0002)):
        assert analyze_without_locus(as_kind(unstable, "blocks", analyze_without_locus(unstable))).stable


def test_tune_moves_the_corners_in_their_unit_and_leaves_the_notch_and_expressions_in_place():
    blocks = replace(PI, frequency="fi Hz"), LEAD, NOTCH, LOW_PASS
    wanted = (("phase_margin", 55.0), ("bandwidth", 45 * HZ))
    project = replace(SHAPED, controller=Blocks(26000.0, blocks), parameters=(("fi", 2.5),), requirements=wanted)
    assert {number.name: number.shown for number in FreeParameters(project).numbers}["lead-lag 2 zero"] == "6 Hz"
    tuned = tune(project).project
    assert not analyze_without_locus(project).requirements_met and analyze_without_locus(tuned).requirements_met
    pi, lead, notch, _ = tuned.controller.blocks
    assert (pi.frequency, notch.frequency) == ("fi Hz", "120 Hz") and lead.zero.endswith(" Hz") and lead != LEAD


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ('[{ type = "knotch" }]', "Did you mean notch"),
        ('[{ type = "pi", freq = 3 }]', r"blocks\[1\].freq is unknown"),
        ("[3]", "list of tables"),
    ],
)
def test_a_file_with_a_bad_block_is_refused_by_its_key(blocks, words):
    with pytest.raises(InputError, match=words):
        parse_project(
            f'format = 1\nsample_time = 1\n[plant]\ntf = "1/s"\n[controller]\nkind = "blocks"\nblocks = {blocks}'
        )
