"""The planes that take weights, and how each takes them: anywhere, in holes, as screws, by sliding or by drilling."""

import re
from functools import partial
from typing import Any

from assistant.machines.balancing_section import FixingSection
from assistant.machines.draft import Draft, Place
from assistant.machines.memory import recall
from assistant.tui.setup.asking import all_fields, one_of, size, whole_number
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.core.units import parse_value
from procedures.guides.steps.requests import Field, Option
from procedures.machine.weights import in_plane

_PLANES: Place = ("balancing", "planes")
_FIXING_KEYS = ("holes", "weights_g", "spindle_mm", "sliding", "sliding_g", "drill")
_USUAL_NAMES = ("front", "rear", "middle")
_FIXINGS = {
    "free": _("Any mass, at any angle"),
    "holes": _("Any mass, in fixed holes or on blades"),
    "screws": _("Screws or weights of set masses, in fixed holes"),
    "sliding": _("Sliding masses or rings"),
    "drill": _("Mass is drilled away"),
}


def planes(draft: Draft) -> Questions[None]:
    """Changes, adds or removes one plane."""
    section = draft.file.balancing
    assert section is not None
    options = [
        Option(str(index), _("{plane}, radius {radius:g}", plane=plane.name, radius=amount(plane.radius_mm, "mm")))
        for index, plane in enumerate(section.planes)
    ]
    more = [Option("add", _("Add a plane")), *([Option("remove", _("Remove a plane"))] if len(options) > 1 else [])]
    why = _("A plane is a place along the rotor where weights can go. A long rotor needs two, far apart.")
    choice = yield Pick(_("Which plane?"), [*options, *more], why=why)
    if choice == "remove":
        index = int((yield Pick(_("Which plane is to be removed?"), options, why=why)))
        name = section.planes[index].name
        notes = [
            _("It carries {weight}.", weight=own.message)
            for own in in_plane(recall(draft.file.name).account.fitted, name)
        ]
        notes += [_("They stay on the rotor, and still count against the force cap.")] if notes else []
        sure = [Option("keep", _("No, keep it")), Option("remove", _("Yes, remove it"))]
        if (yield Pick(_("Remove the plane {plane}?", plane=name), sure, notes[-6:], why=why)) == "remove":
            draft.remove((*_PLANES, index))
        return
    if choice == "add":
        taken = [plane.name for plane in section.planes]
        usual = next((name for name in _USUAL_NAMES if name not in taken), f"plane {len(taken) + 1}")
        name_why = _("Unless the profile names its sensors, each plane gets a sensor of the same name.")
        typed = yield Fill(_("Name the new plane."), [FormField("name", _("Name"), usual, wide=True)], why=name_why)
        add_plane(draft, typed["name"])
        choice = len(taken)
    yield from ask_plane(draft, int(choice))


def add_plane(draft: Draft, name: str) -> None:
    section = draft.file.balancing
    assert section is not None
    draft.append(_PLANES, {"name": name, "radius_mm": section.planes[-1].radius_mm})


def ask_plane(draft: Draft, index: int) -> Questions[None]:
    section = draft.file.balancing
    assert section is not None
    plane = section.planes[index]
    question = Fill(
        _("Give the plane {name}.", name=plane.name),
        [
            size("radius_mm", _("Radius of a weight"), "length", "mm", plane.radius_mm),
            size("max_mass_g", _("Most that it can carry"), "mass", "g", plane.max_mass_g, optional=True),
        ],
        why={
            "radius_mm": _("From the axis to the middle of a weight, or of a drilled hole."),
            "max_mass_g": _("A correction is held to this mass. Leave it empty if only the pull matters."),
        },
    )
    draft.put((*_PLANES, index), all_fields(question, (yield question)), plane)
    yield from ask_fixing(draft, (*_PLANES, index), plane)


def ask_fixing(draft: Draft, place: Place, now: FixingSection) -> Questions[None]:
    was = "screws" if now.weights_g or now.spindle_mm else "holes" if now.holes else "free"
    was = "sliding" if now.sliding else "drill" if now.drill else was
    why = _("The correction is then told in the pieces that you can really fit.")
    fixing = yield one_of(_("How is a correction made there?"), _FIXINGS, was, why)
    if fixing != was:
        draft.put(place, {key: None for key in _FIXING_KEYS if not (key == "holes" and fixing in ("holes", "screws"))})
    if fixing in ("holes", "screws"):
        yield from _holes(
            draft, place, now, with_screws=fixing == "screws", is_looked_up=fixing == was and bool(now.spindle_mm)
        )
    elif fixing == "sliding":
        yield from _sliding(draft, place, now, is_looked_up=fixing == was and bool(now.spindle_mm))
    elif fixing == "drill":
        yield from _drill(draft, place, now)
    draft.check()


def _holes(draft: Draft, place: Place, now: FixingSection, *, with_screws: bool, is_looked_up: bool) -> Questions[None]:
    is_even = now.holes == tuple(360 * index / len(now.holes) for index in range(len(now.holes)))
    holes = "; ".join(f"{angle:.10g}" for angle in now.holes) if not is_even else str(len(now.holes) or 8)
    holes = "" if with_screws and not now.holes and (now.weights_g or is_looked_up) else holes
    screws = "; ".join(f"{name} = {mass_g:.10g}" for name, mass_g in now.weights_g.items())
    entries = [
        FormField("holes", _("Holes: a count, or angles"), holes, parse=_hole_list, optional=with_screws, wide=True)
    ]
    if with_screws and not is_looked_up:
        first = screws or "small = 1; medium = 2; large = 5"
        entries.append(FormField("weights_g", _("Their names and grams"), first, parse=_screw_list, wide=True))
    why = {
        "holes": _(
            "A count, such as 8, means even holes with hole 1 at the tach mark. For uneven ones type their angles, "
            "as in 0; 70; 180; 250."
        ),
        "weights_g": _("Weigh each kind that you have, and type them as in M6x8 = 2.1; M6x12 = 2.9."),
    }
    question = Fill(_("Give the holes and the screws.") if with_screws else _("Give the holes."), entries, why=why)
    values = all_fields(question, (yield question))
    if now.holes and values["holes"] == _hole_list(holes):
        del values["holes"]
    draft.put(place, values, now)


def _hole_list(text: str) -> int | list[float]:
    parts = [part for part in re.split(r"[;\s]+|,\s|,(?=\d+,)", text) if part.strip(", ")]
    if len(parts) == 1 and text.isascii() and text.isdigit():
        return int(text)
    return [parse_value(part.strip(","), "angle", "deg") for part in parts]


def _screw_list(text: str) -> dict[str, float]:
    screws = {}
    for part in filter(str.strip, text.split(";")):
        name, _equals, mass = part.rpartition("=")
        if "=" in name:
            raise SpindlewiseError(
                _("'{text}' will not do.", text=part.strip()), _("Put a semicolon between two screws.")
            )
        with concerning(name.strip()):
            mass_g = parse_value(mass, "mass", "g")
        screws[name.strip() or f"{mass_g:g} g"] = mass_g
    return screws


def _sliding(draft: Draft, place: Place, now: FixingSection, *, is_looked_up: bool) -> Questions[None]:
    entries: list[Field | FormField] = [whole_number("sliding", _("Number of masses"), now.sliding or 3, 2, 3)]
    if not is_looked_up:
        entries.append(size("sliding_g", _("Mass of one"), "mass", "g", now.sliding_g or 20))
    why = {
        "sliding": _("Two or three equal masses that slide in a groove, or rings that turn."),
        "sliding_g": _("Weigh one. For a ring, divide its unbalance by the plane's radius."),
    }
    draft.put(place, (yield Fill(_("Give the sliding masses."), entries, why=why)), now)


def _drill(draft: Draft, place: Place, now: FixingSection) -> Questions[None]:
    drill, of = now.drill, partial(getattr, now.drill)
    entries = [
        size("diameter_mm", _("Diameter of the drill"), "length", "mm", of("diameter_mm", 6)),
        size("most_depth_mm", _("Deepest hole"), "length", "mm", of("most_depth_mm", 10)),
        Field("density_g_cm3", _("Density"), None, "g/cm³", of("density_g_cm3", 7.85), 0.1, 25),
    ]
    why = {
        "diameter_mm": _("A twist drill with a point of 118°, unless the file says otherwise."),
        "most_depth_mm": _("To the drill's point. If one hole is not enough, several are advised side by side."),
        "density_g_cm3": _("Steel has 7.85, cast iron 7.2, aluminium 2.7 and brass 8.5."),
    }
    typed: dict[str, Any] = dict((yield Fill(_("Give the drill and the metal."), entries, why=why)))
    way = yield one_of(
        _("Where do you drill?"),
        {"False": _("Into the face, along the axis"), "True": _("Into the rim, towards the axis")},
        of("radial", False),
        _("A hole in the rim takes its mass from a smaller radius, the deeper it goes."),
    )
    trial = yield one_of(
        _("What serves as the trial?"),
        {"False": _("A weight that comes off again, such as putty"), "True": _("A drilled hole, which stays")},
        of("trial", False),
        _("A weight is better, since it leaves no trace. A job with no phase always uses one."),
    )
    typed |= {"radial": way == "True", "trial": trial == "True"}
    if drill is None:
        draft.put(place, {"drill": {key: value or None for key, value in typed.items()}})
    else:
        draft.put((*place, "drill"), typed, drill)
