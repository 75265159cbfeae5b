"""The questions that make a machine's profile."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import tomlkit

from assistant.machines.profile import Profile
from assistant.machines.store import machine_path, save_profile
from assistant.operations.check import Checked, check_instrument
from assistant.session.bench import Bench
from assistant.tui.setup.ports import ask_instrument, show_test
from assistant.tui.widgets.form import FormField, entry_for
from assistant.tui.widgets.path_field import typed_path
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from drivers.digitisers.digitiser import Digitiser
from drivers.gauges.gauge import Gauge
from drivers.registry import driver_of, models_of, settings_from
from drivers.sensitivity import parse_sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import NOTHING, Message, _, joined, verbatim
from procedures.core.quantities import amount
from procedures.core.reader import ENGLISH, symbol
from procedures.guides.steps.requests import Field, Option

TomlTable = dict[str, Any]

_HEADING = "# Made with 'Set up a machine'. It may be edited; 'spindlewise check' tries the instruments.\n"
_BY_HAND = (Option("keyboard", _("I type the readings")), Option("file", _("From files")))


def _size(name: str, label: Message, kind: str | None, unit: str, default: float | None = None) -> Field:
    return Field(name, label, kind, unit, default, least=1e-6)


def _count(name: str, label: Message, default: int | None, least: int, most: int, hint: Message = NOTHING) -> FormField:
    def whole(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text[:9]) <= most):
            remedy = _("Type a whole number from {least} to {most}.", least=least, most=most)
            raise SpindlewiseError(_("'{text}' will not do.", text=text), remedy)
        return int(text)

    return FormField(name, label, "" if default is None else str(default), hint, whole, optional=default is None)


def _sensitivity(first: str, hint: Message = _("as on its sheet")) -> FormField:
    return FormField(
        "sensitivity", _("Sensitivity"), first, hint, lambda text: parse_sensitivity(text) and text, optional=not first
    )


def _pick(instruction: Message, *notes: Message, **labels: Message) -> Pick:
    return Pick(instruction, [Option(key.replace("_", "-"), label) for key, label in labels.items()], notes)


def _models(kind: type) -> list[Option]:
    return [Option(model, verbatim(driver_of(model).title)) for model in models_of(kind)]


def _profile(tables: TomlTable) -> Profile:
    try:
        return Profile.parse(_HEADING + tomlkit.dumps({key: value for key, value in tables.items() if value != {}}))
    except SpindlewiseError as error:
        raise SpindlewiseError(error.cause_message, _("Correct it, or go back with Esc.")) from error


def set_up_machine(watch: Callable[[], None]) -> Questions[Path]:
    """Asks for a profile, and gives the file that it saved. `watch` may cancel a test."""
    tables: TomlTable = dict(
        (
            yield Fill(
                _("Name the machine, and give its limits."),
                [
                    FormField("name", _("Name"), wide=True),
                    _size("max_rpm", _("Highest speed"), "speed", "rpm"),
                    _size("max_force_n", _("Most that a weight may pull"), "force", "N"),
                ],
                [_("No weight that pulls harder is advised or accepted. The maker's manual may give the force.")],
            )
        )
    )
    jobs = yield _pick(
        _("Which jobs are done here?"),
        both=_("Balancing, and boring round holes"),
        balancing=_("Balancing"),
        boring=_("Boring round holes"),
    )
    if jobs != "boring":
        tables |= yield from _balancing(tables)
    if jobs != "balancing":
        tables |= yield from _boring(tables)
    tables["instruments"] = {}
    if jobs != "boring":
        tables = yield from _tested(tables, _vibration, watch)
    if jobs != "balancing":
        tables = yield from _tested(tables, _roundness, watch)
    profile = _profile(tables)
    typed = yield Fill(
        _("Save the profile."), [FormField("path", _("File"), str(machine_path(tables["name"])), wide=True)]
    )
    path = typed_path(typed["path"])
    yield Work(_("Saving."), partial(save_profile, profile, path))
    return path


def _speed(tables: TomlTable) -> Field:
    return Field("rpm", _("Working speed"), "speed", "rpm", None, 1, tables["max_rpm"])


def _balancing(tables: TomlTable) -> Questions[TomlTable]:
    angles = yield _pick(
        _("How do you count the angle of a weight from the tach mark?"),
        _(
            "Turn the spindle by hand its usual way, and watch the numbers pass a fixed point. If they rise, they "
            "count against rotation."
        ),
        _("The wrong answer mirrors every correction."),
        against_rotation=_("Against rotation"),
        with_rotation=_("With rotation"),
    )
    mains = yield Pick(_("What is the mains frequency?"), [Option(hz, _("{hz} Hz", hz=hz)) for hz in ("50", "60")])
    unit = yield Pick(
        _("In what unit is the vibration limit?"),
        [Option(unit, verbatim(symbol(unit))) for unit in ("um", "mm/s", "in/s", "mil")],
    )
    entries: list[Field | FormField] = [
        _speed(tables),
        # It is typed in the unit just chosen, whatever the reader's.
        entry_for(_size("limit", _("Limit of 1x, 0-to-peak"), "velocity" if "/" in unit else "length", unit), ENGLISH),
        _size("rotor_mass_kg", _("Mass of the rotor"), "mass", "kg"),
    ]
    balancing = {**(yield Fill(_("Give the balancing job."), entries)), "unit": unit, "planes": []}
    count = yield _pick(_("In how many planes can weights be fitted?"), two=_("Two: front and rear"), one=_("One"))
    for name in ("front", "rear") if count == "two" else ("front",):
        entries = [
            _size("radius_mm", _("Radius of a weight"), "length", "mm"),
            _count("holes", _("Number of holes"), None, 3, 360, _("empty: anywhere")),
        ]
        notes = [_("Holes are evenly spaced, and the first is at the tach mark.")]
        typed = yield Fill(_("Give the {name} plane.", name=name), entries, notes)
        balancing["planes"].append({"name": name, **typed})
    return {"angles": angles, "mains_hz": int(mains), "balancing": balancing}


def _boring(tables: TomlTable) -> Questions[TomlTable]:
    plane = yield _pick(
        _("Where does the weight for round holes go?"),
        cutter=_("At the cutter"),
        flange=_("On the flange"),
        pulley=_("On the pulley"),
    )
    entries = [
        _speed(tables),
        _size("py_n", _("Radial cutting force, roughly"), "force", "N", 50),
        _size("limit_um", _("Roundness limit"), "length", "um"),
        _size("weight_radius_mm", _("Radius of the weight"), "length", "mm"),
    ]
    if plane != "cutter":
        entries.append(_size("bar_length_mm", _("Length of the boring bar"), "length", "mm"))
    usual = _(
        "The usual limits are {udb1:.1f} for a UDB1 head, {udb2:.1f} for a UDB2 and {udb3:.1f} for a UDB3.",
        udb1=amount(1.2, "um"),
        udb2=amount(1.6, "um"),
        udb3=amount(2.0, "um"),
    )
    return {"boring": {**(yield Fill(_("Give the boring job."), entries, [usual])), "weight_plane": plane}}


def _tested(
    tables: TomlTable, ask: Callable[[TomlTable], Questions[list[str]]], watch: Callable[[], None]
) -> Questions[TomlTable]:
    """Asks and tests until the operator is content. `ask` adds to the tables, and gives the instruments to try."""
    keep, again, change = (
        Option("keep", _("Go on")),
        Option("again", _("Test again")),
        Option("change", _("Choose again")),
    )
    while True:
        trial = tables | {"instruments": dict(tables["instruments"])}
        names = yield from ask(trial)
        profile, choice = _profile(trial), again.key if names else keep.key
        while choice == again.key:
            testing = _("Testing {instrument}.", instrument=names[0])
            if len(names) > 1:
                testing = _("Testing {first} and {second}.", first=joined(names[:-1]), second=names[-1])
            results = yield Work(testing, partial(_test, profile, names, watch))
            failed = [again, change, Option(keep.key, _("Keep it as it is, and go on"))]
            choice = yield from show_test(
                results, [keep, again, change] if all(result.ok for result in results) else failed
            )
        if choice == keep.key:
            return trial


def _test(profile: Profile, names: Sequence[str], watch: Callable[[], None]) -> list[Checked]:
    bench = Bench(profile, watch=watch)
    try:
        return [check_instrument(bench, name) for name in names]
    finally:
        bench.close()


def _add(tables: TomlTable, name: str, model: str) -> Questions[None]:
    def check(table: TomlTable) -> None:
        _profile(tables | {"instruments": tables["instruments"] | {name: table}})

    tables["instruments"][name] = yield from ask_instrument(model, check)


def _vibration(tables: TomlTable) -> Questions[list[str]]:
    model = yield Pick(_("How is vibration measured?"), [*_BY_HAND, *_models(Digitiser)])
    if model in ("keyboard", "file"):
        tables["vibration"] = {"source": model}
        if model == "keyboard":
            tables["vibration"]["phase"] = yield _pick(
                _("What does your meter's phase mean?"),
                _("Its manual says which."),
                lag=_("Lag: from the mark to the peak"),
                lead=_("Lead: from the peak to the mark"),
            )
        return []
    yield from _add(tables, "digitiser", model)
    driver = driver_of(model)
    assert issubclass(driver, Digitiser)
    settings = settings_from(tables["instruments"]["digitiser"])
    vibration: TomlTable = {"source": "instrument", "instrument": "digitiser", "inputs": []}
    if not settings.takes_a_tach:
        # It is its own sensor, and is moved from bearing to bearing.
        moved_sensor = [{"sensor": plane["name"], "channel": 1} for plane in tables["balancing"]["planes"]]
        tables["vibration"] = vibration | {"inputs": moved_sensor}
        return ["digitiser"]
    most = 2 if driver.is_sound_input else driver.most_channels
    hint = _("the first is 1")
    if driver.streams:
        hint = _("left is 1, right is 2") if driver.is_sound_input else _("1 follows the time")
    # A sound card's tach is on the right, and a board's follows its sensors.
    usual = 2 if driver.is_sound_input else len(tables["balancing"]["planes"]) + 1 if driver.streams else 1
    tach = yield Fill(
        _("Where is the tach plugged in?"),
        [_count("tach_channel", _("Channel"), usual, 1, driver.most_channels, hint)],
    )
    vibration |= tach
    free = [channel for channel in range(1, most + 1) if channel != tach["tach_channel"]]
    for name in (plane["name"] for plane in tables["balancing"]["planes"]):
        inputs = vibration["inputs"]
        moved = [Option("moved", _("The same sensor, moved there for each run"))] if inputs else []
        others = [Option("analogue", _("An accelerometer, or any sensor with a known sensitivity"))]
        others += [] if "laser" in tables["instruments"] or driver.streams else _models(Vibrometer)
        kind = yield Pick(_("Which sensor is at the {name} bearing?", name=name), [*(others if free else []), *moved])
        if kind == "moved":
            inputs.append(inputs[0] | {"sensor": name})
            continue
        entries = [_count("channel", _("Channel"), free[0], 1, most)]
        if driver.streams:
            example = "100 mV/g" if driver.is_sound_input else "4096 counts/g"
            entries.append(_sensitivity("", _("{example}, or empty", example=example)))
        elif kind == "analogue":
            couplings = ", ".join(driver.couplings)
            entries += [_sensitivity("100 mV/g"), FormField("coupling", _("Coupling"), "dc", couplings, str.lower)]
        else:
            yield from _add(tables, "laser", kind)
        typed = yield Fill(_("How is the {name} sensor plugged in?", name=name), entries)
        inputs.append({"sensor": name, **typed, **({} if kind == "analogue" else {"vibrometer": "laser"})})
        _profile(tables | {"vibration": vibration})
        free = [channel for channel in free if channel != typed["channel"]]
    tables["vibration"] = vibration
    return [name for name in ("laser", "digitiser") if name in tables["instruments"]]


def _roundness(tables: TomlTable) -> Questions[list[str]]:
    ways = [
        Option("dial", _("I read a dial at marks, and type each reading")),
        Option("probe", _("An analogue probe on a digitiser")),
    ]
    model = yield Pick(_("How is roundness measured?"), [*_BY_HAND, ways[0], *_models(Gauge), ways[1]])
    roundness: TomlTable = {"source": model}
    radius = _size("bore_radius_mm", _("Radius of the hole"), "length", "mm")
    marks, turn = (
        _count("marks", _("Number of marks"), 24, 12, 120),
        _size("turn_s", _("Time of one turn"), "time", "s"),
    )
    name = None
    if model == "dial":
        roundness = {"source": "keyboard", **(yield Fill(_("Give the marks and the hole."), [marks, radius]))}
    elif model == "probe":
        direct = [option for option in _models(Digitiser) if not driver_of(option.key).streams]
        shared = tables["instruments"].get("digitiser")
        name = "probe" if shared and driver_of(shared["model"]).streams else "digitiser"
        if name not in tables["instruments"]:
            yield from _add(tables, name, (yield Pick(_("Which digitiser?"), direct)))
        entries = [
            _count("channel", _("Probe's channel"), 4, 1, 64),
            _sensitivity("8 V/mm"),
            _count("index_channel", _("Index pulse's channel"), 1, 1, 64),
        ]
        roundness = {"probe": (yield Fill(_("How is the probe plugged in?"), entries))}
        roundness |= yield Fill(_("Give the table and the hole."), [turn, radius])
    elif model not in ("keyboard", "file"):
        yield from _add(tables, name := "gauge", model)
        way = yield _pick(
            _("How does the hole turn past the probe?"),
            marks=_("By hand, from mark to mark"),
            table=_("On a table that turns steadily"),
        )
        roundness = dict((yield Fill(_("Give the turning and the hole."), [marks if way == "marks" else turn, radius])))
    if name is not None:
        roundness |= {"source": "instrument", "instrument": name}
    if model not in ("keyboard", "file"):
        _profile(tables | {"roundness": roundness})
        sense = yield _pick(
            _("Where the hole is wider, what does the reading do?"), rises=_("It rises"), falls=_("It falls")
        )
        roundness["reversed"] = sense == "falls"
    tables["roundness"] = roundness
    return [name] if name else []
