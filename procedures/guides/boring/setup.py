"""The questions that open a job with a weight on the boring bar."""

from dataclasses import replace

from procedures.boring.mount import Mount
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.guides.steps.carrying import no_room, safe_to_spin
from procedures.guides.steps.requests import SETUP_STAGE, Ask, Field, Option, Show, Steps
from procedures.guides.steps.resonance import clear_speed
from procedures.machine.gate import Gate
from procedures.machine.settings import BoringSettings, Machine
from procedures.machine.weights import Weights, plane_name


def mount_of(machine: Machine, settings: BoringSettings, gate: Gate, corrections: Weights) -> Mount:
    """The place for the weight, under the limits as they are now."""
    mount = Mount.of(settings, gate, corrections, mirrored=settings.gauge_angles not in (None, machine.angles))
    if mount.max_force_n <= 0:
        raise no_room(corrections)
    return mount


def speed_field(gate: Gate, settings: BoringSettings) -> Field:
    max_rpm = gate.limits.max_rpm
    return Field("rpm", _("Spindle speed"), "speed", "rpm", min(settings.rpm, max_rpm), min(10, settings.rpm), max_rpm)


def settle_speed(machine: Machine, rpm: float, corrections: Weights, gate: Gate) -> Steps[tuple[Weights, float]]:
    """The corrections that stay on, and a speed that is off any resonance and safe for them."""
    rpm = yield from clear_speed(machine, rpm, gate.limits.max_rpm)
    return (yield from safe_to_spin(corrections, rpm, gate, machine.angles))


def choose_place(settings: BoringSettings) -> Steps[BoringSettings]:
    if not settings.other_places:
        return settings
    places = {settings.weight_plane: settings.weight_radius_mm} | dict(settings.other_places)
    plane = yield Show(
        id="setup.place",
        stage=SETUP_STAGE,
        instruction=_("Choose where the weight goes."),
        reason=_("On the flange or the pulley a weight needs more force than at the cutter. The grams allow for that."),
        options=tuple(
            Option(
                name,
                _("At the {plane}, on a radius of {radius:g}", plane=plane_name(name), radius=amount(radius_mm, "mm")),
            )
            for name, radius_mm in places.items()
        ),
    )
    return replace(settings, weight_plane=plane, weight_radius_mm=places[plane])


def ask_cut(
    machine: Machine, settings: BoringSettings, corrections: Weights, gate: Gate
) -> Steps[tuple[BoringSettings, Weights]]:
    """Settles the speed, the cutting force and the limit, and which corrections stay on."""
    fields, py_n = [speed_field(gate, settings)], settings.py_n
    instruction = _("Check the speed, the cutting force and the limit for this job.")
    if (cut := settings.cut) is not None:
        typed = yield Ask(
            id="setup.cut",
            stage=SETUP_STAGE,
            instruction=_("Check the cut."),
            reason=_("The cutting force is estimated from it, with the coefficients in the machine's profile."),
            fields=(
                *fields,
                Field("depth_mm", _("Depth of cut"), "length", "mm", cut.depth_mm, 1e-4, 100),
                Field("feed_mm", _("Feed for each turn"), "length", "mm", cut.feed_mm, 1e-4, 100),
            ),
        )
        corrections, rpm = yield from settle_speed(machine, typed["rpm"], corrections, gate)
        settings, fields = replace(settings, rpm=rpm), []
        instruction = _("Check the estimated cutting force and the limit for this job.")
        py_n = float(f"{replace(cut, depth_mm=typed['depth_mm'], feed_mm=typed['feed_mm']).py_n(rpm):.3g}")
    roughness = Field("ra_limit_um", _("Roughness limit Ra"), "length", "um", settings.ra_limit_um, 0.01, 100, True)
    typed = yield Ask(
        id="setup",
        stage=SETUP_STAGE,
        instruction=instruction,
        reason=_(
            "Py is the cutting force that pushes the cutter away from the wall. It sizes the trial weight, and the "
            "fit needs it only roughly."
        ),
        fields=(
            *fields,
            Field("py_n", _("Cutting force Py"), "force", "N", py_n, 0.1, 1e5),
            Field("limit_um", _("Roundness limit"), "length", "um", settings.limit_um, 0.05, 1e3),
            *(() if settings.hole_source == "simulator" else (roughness,)),
        ),
    )
    # A heavier cut makes both forces larger.
    pz_n = settings.pz_n and settings.pz_n * typed["py_n"] / settings.py_n
    settings = replace(settings, **{"pz_n": pz_n, "ra_limit_um": None} | typed)
    if "rpm" in typed:
        corrections, rpm = yield from settle_speed(machine, settings.rpm, corrections, gate)
        settings = replace(settings, rpm=rpm)
    return settings, corrections
