"""The sections that describe a job: balancing at the spindle, balancing on prisms, and boring."""

from dataclasses import replace
from typing import Any

from assistant.machines.balancing_section import BalancingSection, PrismsSection
from assistant.machines.draft import Draft
from assistant.tui.setup.asking import all_fields, one_of, size, whole_number
from assistant.tui.setup.sections.planes import ask_fixing
from assistant.tui.widgets.form import FormField, entry_for
from assistant.tui.widgets.questions import Fill, Questions
from procedures.balancing.prisms import LEAST_MARKS
from procedures.balancing.tolerance import APPLICATIONS
from procedures.core.messages import Message, _, verbatim
from procedures.core.quantities import Unit, amount
from procedures.core.reader import ENGLISH
from procedures.core.units import parse_value
from procedures.guides.steps.requests import Field
from procedures.vibration.motion import first_order_factor, motion_of

MASS_WHY = _(
    "The mass of all that turns, shaft and all. The permitted unbalance grows with it, so a tenth off will do."
)
SPEED_WHY = _("The speed at which the rotor works. Each job offers it, and you can change it there.")
RADIUS_WHY = _("From the axis to the middle of a weight, where you will fit it.")
_USUAL_RPM = 3000
_UNITS = ("mm/s", "um", "in/s", "mil", "m/s2", "g")


def _speed(draft: Draft, rpm: float) -> Field:
    return Field(
        "rpm", _("Working speed"), "speed", "rpm", rpm, 1, parse_value(str(draft.tables["max_rpm"]), "speed", "rpm")
    )


def _first_rpm(draft: Draft) -> float:
    return min(_USUAL_RPM, _speed(draft, 1).most)


def ask_unit(now: str) -> Questions[str]:
    labels = {unit: verbatim(Unit(unit, is_chosen=True)) for unit in dict.fromkeys((*_UNITS, now))}
    why = _("Typed readings and the limit are in this unit. Recordings are converted to it.")
    return str((yield one_of(_("In what unit do you read vibration?"), labels, now, why)))


def ask_application(now: str | None, *, own: Message | None = None) -> Questions[str]:
    labels = {name: use.words for name, use in sorted(APPLICATIONS.items(), key=lambda pair: -pair[1].grade)}
    why = _(
        "The grade G says how much unbalance may be left: the lower, the finer. These are usual values, and claim no "
        "conformity with a standard. Use the maker's or the customer's if there is one."
    )
    labels |= {"own": own} if own else {}
    return str((yield one_of(_("What kind of rotor is it?"), labels, now, why)))


def _grade(draft: Draft, table: str, section: BalancingSection | PrismsSection) -> Questions[None]:
    now = "own" if section.grade else section.application or "machining-centre"
    label = _("Another grade: G{grade}", grade=section.grade) if section.grade else _("Another grade")
    if (application := (yield from ask_application(now, own=label))) != "own":
        if application != now:
            draft.put((table,), {"grade": None, "application": application})
        return
    entry = size("grade", _("Balance grade G"), None, "mm/s", section.graded["grade"])
    typed = yield Fill(_("Give the grade."), [entry], why=_("G is the speed of the centre of mass about the axis."))
    draft.put((table,), {"application": None, **typed}, section)


def add_balancing(draft: Draft) -> None:
    planes = [{"name": "front", "radius_mm": 50}]
    draft.put((), {"balancing": {"rpm": _first_rpm(draft), "unit": "mm/s", "rotor_mass_kg": 10, "planes": planes}})


def balancing(draft: Draft) -> Questions[None]:
    if "balancing" not in draft.tables:
        add_balancing(draft)
    section = draft.file.balancing
    assert section is not None
    unit = yield from ask_unit(section.unit)
    same_limit = section.limit
    if same_limit and unit != section.unit:
        # It is written anew, since its number may stand in the profile with no unit.
        draft.put(("balancing",), {"limit": None})
        is_known = motion_of(section.unit) is not None
        same_limit = (
            float(f"{same_limit * first_order_factor(section.unit, unit, section.rpm):.4g}") if is_known else None
        )
        section = section.model_copy(update={"limit": None})
    limit = size("limit", _("Limit of 1x, 0-to-peak"), motion_of(unit), unit, same_limit, optional=True)
    entries: list[Field | FormField] = [
        _speed(draft, section.rpm),
        size("rotor_mass_kg", _("Mass of the rotor"), "mass", "kg", section.rotor_mass_kg),
        # It is typed in the unit just chosen, whatever the reader's.
        entry_for(replace(limit, measure="peak"), ENGLISH),
    ]
    limit_why = _(
        "The most vibration once a turn that a sensor may read. You may type it as 2.8 rms. With none, the grade "
        "alone is judged."
    )
    question = Fill(
        _("Give the balancing job."), entries, why={"rpm": SPEED_WHY, "rotor_mass_kg": MASS_WHY, "limit": limit_why}
    )
    draft.put(("balancing",), {"unit": unit, **all_fields(question, (yield question))}, section)
    draft.check()
    yield from _grade(draft, "balancing", section)


def prisms(draft: Draft) -> Questions[None]:
    if "prisms" not in draft.tables:
        draft.put((), {"prisms": {"rpm": _first_rpm(draft), "rotor_mass_kg": 10, "radius_mm": 50}})
    section = draft.file.prisms
    assert section is not None
    kind = yield one_of(
        _("What lies on the prisms?"),
        {
            "arbor": _("An arbor"),
            "wheel": _("A grinding wheel on its arbor"),
            "end-mill": _("An end mill in its chuck"),
        },
        section.kind,
        _("Prisms are two level knife edges, on which the heavy side rolls down. They show no couple."),
    )
    entries: list[Field | FormField] = [
        _speed(draft, section.rpm),
        size("rotor_mass_kg", _("Mass, arbor and all"), "mass", "kg", section.rotor_mass_kg),
        size("radius_mm", _("Radius of a weight"), "length", "mm", section.radius_mm),
        whole_number("marks", _("Number of marks"), section.marks, LEAST_MARKS, 24),
    ]
    marks_why = _("For the fine stage you find the mass that starts it rolling at each of so many even marks.")
    why = {"rpm": SPEED_WHY, "rotor_mass_kg": MASS_WHY, "radius_mm": RADIUS_WHY, "marks": marks_why}
    draft.put(("prisms",), {"kind": kind, **(yield Fill(_("Give the job on the prisms."), entries, why=why))}, section)
    yield from _grade(draft, "prisms", section)
    yield from ask_fixing(draft, ("prisms",), section)


def add_boring(draft: Draft) -> None:
    draft.put((), {"boring": {"rpm": _first_rpm(draft), "py_n": 50, "limit_um": 1.6, "weight_radius_mm": 40}})


def boring(draft: Draft) -> Questions[None]:
    if "boring" not in draft.tables:
        add_boring(draft)
    section = draft.file.boring
    assert section is not None
    plane = yield one_of(
        _("Where does the weight for round holes go?"),
        {"cutter": _("At the cutter"), "flange": _("On the flange"), "pulley": _("On the pulley")},
        section.weight_plane,
        _("The farther it is from the cutter, the heavier it must be. The job allows for that."),
    )
    entries = [
        _speed(draft, section.rpm),
        size("limit_um", _("Roundness limit"), "length", "um", section.limit),
        size("weight_radius_mm", _("Radius of the weight"), "length", "mm", section.weight_radius_mm),
    ]
    if section.cut is None:
        entries.insert(1, size("py_n", _("Radial cutting force, roughly"), "force", "N", section.py_n))
    if plane != "cutter":
        entries.append(
            size("bar_length_mm", _("Length of the boring bar"), "length", "mm", section.bar_length_mm or 100)
        )
    why = {
        "rpm": SPEED_WHY,
        "py_n": _(
            "The force that pushes the cutter away from the wall. It sizes the trial weight, so a guess will do."
        ),
        "limit_um": _(
            "The usual limits are {udb1:.1f} for a UDB1 head, {udb2:.1f} for a UDB2 and {udb3:.1f} for a UDB3.",
            udb1=amount(1.2, "um"),
            udb2=amount(1.6, "um"),
            udb3=amount(2.0, "um"),
        ),
        "weight_radius_mm": RADIUS_WHY,
        "bar_length_mm": _("From the flange to the cutter."),
    }
    typed: dict[str, Any] = dict((yield Fill(_("Give the boring job."), entries, why=why)))
    if section.head and typed["limit_um"] == section.limit:
        del typed["limit_um"]
    else:
        typed["head"] = None
    draft.put(("boring",), {"weight_plane": plane, **typed}, section)
