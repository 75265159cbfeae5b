"""The questions that open a job with a weight on the boring bar."""

from dataclasses import replace

from procedures.boring.mount import Mount
from procedures.guides.steps.requests import Ask, Field, Option, Show, Steps
from procedures.guides.steps.resonance import clear_speed
from procedures.machine.settings import BoringSettings, Machine

STAGE = "Set-up"


def mount_of(machine: Machine, settings: BoringSettings) -> Mount:
    mirrored = settings.gauge_angles not in (None, machine.angles)
    where = (settings.weight_radius_mm, settings.weight_plane, settings.bar_length_mm)
    return Mount(settings.rpm, *where, machine.max_force_n, mirrored, settings.levers)


def speed_field(machine: Machine, settings: BoringSettings) -> Field:
    return Field("rpm", "Spindle speed", "speed", "rpm", settings.rpm, min(10, settings.rpm), machine.max_rpm)


def choose_place(settings: BoringSettings) -> Steps[BoringSettings]:
    if not settings.other_places:
        return settings
    places = {settings.weight_plane: settings.weight_radius_mm} | dict(settings.other_places)
    plane = yield Show(
        id="setup.place",
        stage=STAGE,
        instruction="Choose where the weight goes.",
        reason="On the flange or the pulley a weight needs more force than at the cutter. The grams allow for that.",
        options=tuple(Option(name, f"At the {name}, on a radius of {radius:g} mm") for name, radius in places.items()),
    )
    return replace(settings, weight_plane=plane, weight_radius_mm=places[plane])


def ask_cut(machine: Machine, settings: BoringSettings) -> Steps[BoringSettings]:
    speed, py_n, estimated = speed_field(machine, settings), settings.py_n, ""
    fields = [speed]
    if (cut := settings.cut) is not None:
        typed = yield Ask(
            id="setup.cut",
            stage=STAGE,
            instruction="Check the cut.",
            reason="The cutting force is estimated from it, with the coefficients in the machine's profile.",
            fields=(
                speed,
                Field("depth_mm", "Depth of cut", "length", "mm", cut.depth_mm, 1e-4, 100),
                Field("feed_mm", "Feed for each turn", "length", "mm", cut.feed_mm, 1e-4, 100),
            ),
        )
        rpm = yield from clear_speed(machine, typed["rpm"], STAGE)
        settings, fields, estimated = replace(settings, rpm=rpm), [], "estimated "
        py_n = float(f"{replace(cut, depth_mm=typed['depth_mm'], feed_mm=typed['feed_mm']).py_n(settings.rpm):.3g}")
    fields.append(Field("py_n", "Cutting force Py", "force", "N", py_n, 0.1, 1e5))
    fields.append(Field("limit_um", "Roundness limit", "length", "um", settings.limit_um, 0.05, 1e3))
    typed = yield Ask(
        id="setup",
        stage=STAGE,
        instruction=f"Check {'' if cut else 'the speed, '}the {estimated}cutting force and the limit for this job.",
        reason="Py is the cutting force that pushes the cutter away from the wall. It sizes the trial weight, and the "
        "fit needs it only roughly.",
        fields=tuple(fields),
    )
    if "rpm" in typed:
        typed = typed | {"rpm": (yield from clear_speed(machine, typed["rpm"], STAGE))}
    return replace(settings, **typed)
