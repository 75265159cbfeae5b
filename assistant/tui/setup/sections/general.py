"""What holds for the whole machine: its limits, its directions and its instruments' calibration dates."""

from datetime import date

from assistant.machines.draft import Draft
from assistant.tui.setup.asking import one_of, size
from assistant.tui.widgets.form import FormField, parse_date
from assistant.tui.widgets.questions import Fill, Pick, Questions
from procedures.core.messages import _, joined
from procedures.guides.steps.requests import Option
from procedures.machine.weights import Angles

HIGHEST_SPEED_WHY = _("No job may be set faster. Take it from the machine's plate.")
_FORCE_WHY = _(
    "A weight pulls with its mass, its radius and the square of the speed. No weight that pulls harder than this is "
    "advised or accepted. Give what its screw or clamp holds safely, or the maker's figure. A new machine starts with "
    "twice the rotor's weight, or 25 times the pull that its grade allows if that is more. That is our own rule."
)


def limits(draft: Draft) -> Questions[None]:
    file = draft.file
    entries = [
        size("max_rpm", _("Highest speed"), "speed", "rpm", file.max_rpm),
        size("max_force_n", _("Most that a weight may pull"), "force", "N", file.max_force_n),
        size("scale_g", _("Step of your scale"), "mass", "g", file.scale_g),
        size("danger_mm_s", _("Dangerous vibration, RMS"), "velocity", "mm/s", file.danger_mm_s),
    ]
    why = {
        "max_rpm": HIGHEST_SPEED_WHY,
        "max_force_n": _FORCE_WHY,
        "scale_g": _("The smallest change that your scale shows. No weight is told more finely."),
        "danger_mm_s": _("A job stops at this level. Lower it for a light or precise machine."),
    }
    draft.put((), (yield Fill(_("Check the machine's limits."), entries, why=why)), file)


def mains_and_units(draft: Draft) -> Questions[None]:
    file = draft.file
    mains = yield one_of(
        _("What is the mains frequency?"),
        {"50": _("{hz} Hz", hz=50), "60": _("{hz} Hz", hz=60)},
        file.mains_hz,
        _("Hum at this frequency can pass for vibration, so you are warned when an order lies on it."),
    )
    units = yield one_of(
        _("Which units do you work in?"),
        {"metric": _("Grams and millimetres"), "inch": _("Ounces and inches")},
        file.units,
        _("This is for screens and reports. Any field also takes a unit of its own, as in 2 in."),
    )
    draft.put((), {"mains_hz": int(mains), "units": units}, file)


def directions(draft: Draft) -> Questions[None]:
    file = draft.file
    rotation = yield one_of(
        _("Stand where you fit the weights. Which way does the spindle turn?"),
        {
            "unknown": _("I do not know, or I work from both ends"),
            "clockwise": _("Clockwise"),
            "anticlockwise": _("Anticlockwise"),
        },
        file.rotation,
        _("If you say, each picture is drawn as you see the rotor, and says which way to count."),
    )
    angles = yield from ask_angles(file.angles)
    draft.put((), {"rotation": None if rotation == "unknown" else rotation, "angles": angles}, file)


def ask_angles(now: Angles) -> Questions[Angles]:
    angles: Angles = yield one_of(
        _("How do you count the angle of a weight from the tach mark?"),
        {"against-rotation": _("Against rotation"), "with-rotation": _("With rotation")},
        now,
        _(
            "Turn the spindle by hand its usual way, and watch the numbers of its scale pass a fixed point. If they "
            "rise, they count against rotation. With no scale, keep the first choice and count as the screen says."
        ),
        _("The wrong answer mirrors every correction."),
    )
    return angles


def calibration_dates(draft: Draft) -> Questions[None]:
    file, why = draft.file, _("A certificate lists each instrument with this date.")
    known = [own.instrument for own in file.calibrations]
    options = [
        Option(str(n), joined((own.instrument, own.date.isoformat()), ": ")) for n, own in enumerate(file.calibrations)
    ]
    options += [Option(f"+{name}", _("Add: {name}", name=name)) for name in file.instruments if name not in known]
    options.append(Option("+", _("Add a meter or gauge that is read by hand")))
    key = options[0].key if len(options) == 1 else (yield Pick(_("Which instrument?"), options, why=why))
    own = None if key.startswith("+") else file.calibrations[int(key)]
    typed = yield Fill(
        _("Say when it was last calibrated."),
        [
            FormField("instrument", _("Instrument"), own.instrument if own else key[1:] or "Meter", wide=True),
            FormField(
                "date",
                _("Calibrated on"),
                own.date.isoformat() if own else "",
                _("as {date}; empty: none", date=date.today().isoformat()),
                parse_date,
                optional=True,
            ),
        ],
        why={"instrument": _("Give its make and serial number, as the certificate is to show them."), "date": why},
    )
    if own is None and "date" in typed:
        draft.append(("calibrations",), typed)
    elif own is not None and "date" in typed:
        draft.put(("calibrations", int(key)), typed, own)
    elif own is not None:
        draft.remove(("calibrations", int(key)))
