"""The forms of the methods that work the controller out from the sampled plant."""

from zlocus.design.methods.imc import Imc
from zlocus.lti.exact import exact
from zlocus.ui.editors.key_form import Condition, KeyForm
from zlocus.ui.editors.number_texts import ROOT_NOTATIONS, number_text
from zlocus.ui.theme import Appearance
from zlocus.ui.widgets.slider import ScaleSlider

ROOTS_TIP = f"{ROOT_NOTATIONS} They can be dragged on the z-plane."
_CANCELLING = {"positive": "Stable, Re z > 0", "stable": "All stable ones", "none": "None"}
_RIPPLE_TIP = "Cancel none of the plant's zeros, so that u does not ring and y is calm between the samples"


def root_locus_rows(form: KeyForm, appearance: Appearance) -> None:
    form.listed("poles", "Wanted pole", f"One closed-loop pole or pair. {ROOTS_TIP}", of_roots=True)
    form.listed("zeros", "Zero", "The compensator's zero. Leave it empty to have one chosen.", "Compensator zero", True)
    form.fields["zeros"].setPlaceholderText("chosen for you")
    form.check("integral", "Integral action", "Add a pole at z = 1")


def imc_rows(form: KeyForm, appearance: Appearance) -> None:
    field = form.field("alpha", "Alpha", "The filter's pole: nearer to 1 is slower and more robust", form.read_number)
    # What matters is the distance from 1, so that is what the slider scales.
    slider = ScaleSlider(form.session, "alpha", 1, lambda gap: form.changed(alpha=float(1 - exact(min(gap, 1.0)))))
    slider.setInvertedAppearance(True)
    slider.setInvertedControls(True)

    def show(controller: Imc) -> None:
        field.show_text(number_text(controller.alpha))
        slider.setEnabled(isinstance(controller.alpha, float) and controller.alpha < 1)
        if isinstance(controller.alpha, float) and controller.alpha < 1:
            slider.show_number(float(1 - exact(controller.alpha)))

    form.add("Filter pole α", field.for_number(7), slider, show=show)
    form.integer("filter_order", "Filter order", "How many first-order sections the filter has")


def rst_rows(form: KeyForm, appearance: Appearance) -> None:
    form.listed("poles", "Poles", f"Of the closed loop. {ROOTS_TIP}", "Wanted poles", of_roots=True)
    wanted_zeros_row(form)
    form.check("integral", "Integral action", "Put a pole at z = 1 in the controller")
    form.choice("degrees_of_freedom", "Structure", {2: "R u = T r − S y", 1: "R u = S (r − y)"}, "Degrees of freedom")
    form.number("dc_gain", "DC gain", "From r to y", when=lambda controller: controller.degrees_of_freedom == 2)
    form.choice("cancel_poles", "Cancel poles", _CANCELLING)
    form.choice("cancel_zeros", "Cancel zeros", _CANCELLING)
    tip = "Cancel only roots nearer to the origin than this. A cancelled slow pole still slows the load response."
    form.number("cancel_radius", "Within |z| <", tip, name="Cancel radius")


def wanted_zeros_row(form: KeyForm, when: Condition | None = None) -> None:
    """Add the row for the closed-loop zeros that feed-forward from r is to place."""
    tip = f"Of the closed loop, by feed-forward from r. {ROOTS_TIP}"
    form.listed("zeros", "Zeros", tip, "Wanted zeros", of_roots=True, when=when)
    form.fields["zeros"].setPlaceholderText("none added")


def deadbeat_rows(form: KeyForm, appearance: Appearance) -> None:
    form.check("ripple_free", "Ripple-free", _RIPPLE_TIP)


def dahlin_rows(form: KeyForm, appearance: Appearance) -> None:
    form.number("time_constant", "Lag λ", "The closed loop's time constant", "s", name="Time constant", slides=True)
    deadbeat_rows(form, appearance)
