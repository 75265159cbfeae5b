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
from drivers.registry import driver_of, models_of
from drivers.sensitivity import parse_sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.errors import SpindlewiseError
from procedures.guides.steps.requests import Field, Option

TomlTable = dict[str, Any]

_HEADING = "# Made with 'Set up a machine'. It may be edited; 'spindlewise check' tries the instruments.\n"
_BY_HAND = (Option("keyboard", "I type the readings"), Option("file", "From files"))


def _size(name: str, label: str, kind: str | None, unit: str, default: float | None = None) -> FormField:
    return entry_for(Field(name, label, kind, unit, default, least=1e-6))


def _count(name: str, label: str, default: int | None, least: int, most: int, hint: str = "") -> FormField:
    def whole(text: str) -> int:
        if not (text.isascii() and text.isdigit() and least <= int(text[:9]) <= most):
            raise SpindlewiseError(f"'{text}' will not do.", f"Type a whole number from {least} to {most}.")
        return int(text)

    return FormField(name, label, "" if default is None else str(default), hint, whole, optional=default is None)


def _sensitivity(first: str) -> FormField:
    return FormField(
        "sensitivity", "Sensitivity", first, "as on its sheet", lambda text: parse_sensitivity(text) and text
    )


def _pick(instruction: str, *notes: str, **labels: str) -> Pick:
    return Pick(instruction, [Option(key.replace("_", "-"), label) for key, label in labels.items()], notes)


def _models(kind: type) -> list[Option]:
    return [Option(model, driver_of(model).title) for model in models_of(kind)]


def _profile(tables: TomlTable) -> Profile:
    try:
        return Profile.parse(_HEADING + tomlkit.dumps({key: each for key, each in tables.items() if each != {}}))
    except SpindlewiseError as error:
        raise SpindlewiseError(error.cause, "Correct it, or go back with Esc.") from error


def set_up_machine(watch: Callable[[], None]) -> Questions[Path]:
    """Gives the file that it saved. `watch` may cancel a test."""
    tables: TomlTable = dict(
        (
            yield Fill(
                "Name the machine, and give its limits.",
                [
                    FormField("name", "Name", wide=True),
                    _size("max_rpm", "Highest speed", "speed", "rpm"),
                    _size("max_force_n", "Most that a weight may pull", "force", "N"),
                ],
                ["No weight that pulls harder is advised or accepted. The maker's manual may give the force."],
            )
        )
    )
    jobs = yield _pick(
        "Which jobs are done here?",
        both="Balancing, and boring round holes",
        balancing="Balancing",
        boring="Boring round holes",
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
    typed = yield Fill("Save the profile.", [FormField("path", "File", str(machine_path(tables["name"])), wide=True)])
    path = typed_path(typed["path"])
    yield Work("Saving.", partial(save_profile, profile, path))
    return path


def _speed(tables: TomlTable) -> FormField:
    return entry_for(Field("rpm", "Working speed", "speed", "rpm", None, 1, tables["max_rpm"]))


def _balancing(tables: TomlTable) -> Questions[TomlTable]:
    angles = yield _pick(
        "How do you count the angle of a weight from the tach mark?",
        "Turn the spindle by hand its usual way, and watch the numbers pass a fixed point. If they rise, they count "
        "against rotation.",
        "The wrong answer mirrors every correction.",
        against_rotation="Against rotation",
        with_rotation="With rotation",
    )
    mains = yield Pick("What is the mains frequency?", [Option("50", "50 Hz"), Option("60", "60 Hz")])
    unit = yield Pick(
        "In what unit is the vibration limit?",
        [Option("um", "µm"), Option("mm/s", "mm/s"), Option("in/s", "in/s"), Option("mil", "mil")],
    )
    entries = [
        _speed(tables),
        _size("limit", "Limit of 1x, 0-to-peak", "velocity" if "/" in unit else "length", unit),
        _size("rotor_mass_kg", "Mass of the rotor", "mass", "kg"),
    ]
    balancing = {**(yield Fill("Give the balancing job.", entries)), "unit": unit, "planes": []}
    count = yield _pick("In how many planes can weights be fitted?", two="Two: front and rear", one="One")
    for name in ("front", "rear") if count == "two" else ("front",):
        entries = [
            _size("radius_mm", "Radius of a weight", "length", "mm"),
            _count("holes", "Number of holes", None, 3, 360, "empty: anywhere"),
        ]
        notes = ["Holes are evenly spaced, and the first is at the tach mark."]
        balancing["planes"].append({"name": name, **(yield Fill(f"Give the {name} plane.", entries, notes))})
    return {"angles": angles, "mains_hz": int(mains), "balancing": balancing}


def _boring(tables: TomlTable) -> Questions[TomlTable]:
    plane = yield _pick(
        "Where does the weight for round holes go?",
        cutter="At the cutter",
        flange="On the flange",
        pulley="On the pulley",
    )
    entries = [
        _speed(tables),
        _size("py_n", "Radial cutting force, roughly", "force", "N", 50),
        _size("limit_um", "Roundness limit", "length", "um"),
        _size("weight_radius_mm", "Radius of the weight", "length", "mm"),
        *([] if plane == "cutter" else [_size("bar_length_mm", "Length of the boring bar", "length", "mm")]),
    ]
    notes = ["The usual limits are 1.2 µm for a UDB1 head, 1.6 µm for a UDB2 and 2.0 µm for a UDB3."]
    return {"boring": {**(yield Fill("Give the boring job.", entries, notes)), "weight_plane": plane}}


def _tested(
    tables: TomlTable, ask: Callable[[TomlTable], Questions[list[str]]], watch: Callable[[], None]
) -> Questions[TomlTable]:
    """`ask` adds to the tables, and gives the instruments that are to be tried."""
    keep, again, change = Option("keep", "Go on"), Option("again", "Test again"), Option("change", "Choose again")
    while True:
        trial = tables | {"instruments": dict(tables["instruments"])}
        names = yield from ask(trial)
        profile, choice = _profile(trial), again.key if names else keep.key
        while choice == again.key:
            results = yield Work(f"Testing {' and '.join(names)}.", partial(_test, profile, names, watch))
            failed = [again, change, Option(keep.key, "Keep it as it is, and go on")]
            choice = yield from show_test(
                results, [keep, again, change] if all(each.ok for each in results) else failed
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
    model = yield Pick("How is vibration measured?", [*_BY_HAND, *_models(Digitiser)])
    if model in ("keyboard", "file"):
        tables["vibration"] = {"source": model}
        if model == "keyboard":
            tables["vibration"]["phase"] = yield _pick(
                "What does your meter's phase mean?",
                "Its manual says which.",
                lag="Lag: from the mark to the peak",
                lead="Lead: from the peak to the mark",
            )
        return []
    yield from _add(tables, "digitiser", model)
    driver = driver_of(model)
    assert issubclass(driver, Digitiser)
    most = driver.most_channels
    tach = yield Fill(
        "Where is the tach plugged in?", [_count("tach_channel", "Channel", 1, 1, most, "the first is 1")]
    )
    vibration = {"source": "instrument", "instrument": "digitiser", **tach, "inputs": []}
    free = [channel for channel in range(1, most + 1) if channel != tach["tach_channel"]]
    for name in (plane["name"] for plane in tables["balancing"]["planes"]):
        inputs = vibration["inputs"]
        moved = [Option("moved", "The same sensor, moved there for each run")] if inputs else []
        others = [Option("analogue", "An accelerometer, or any sensor with a known sensitivity")]
        others += [] if "laser" in tables["instruments"] else _models(Vibrometer)
        kind = yield Pick(f"Which sensor is at the {name} bearing?", [*(others if free else []), *moved])
        if kind == "moved":
            inputs.append(inputs[0] | {"sensor": name})
            continue
        entries = [_count("channel", "Channel", free[0], 1, most)]
        if kind == "analogue":
            couplings = ", ".join(driver.couplings)
            entries += [_sensitivity("100 mV/g"), FormField("coupling", "Coupling", "dc", couplings, str.lower)]
        else:
            yield from _add(tables, "laser", kind)
        typed = yield Fill(f"How is the {name} sensor plugged in?", entries)
        inputs.append({"sensor": name, **typed, **({} if kind == "analogue" else {"vibrometer": "laser"})})
        _profile(tables | {"vibration": vibration})
        free = [channel for channel in free if channel != typed["channel"]]
    tables["vibration"] = vibration
    return [name for name in ("laser", "digitiser") if name in tables["instruments"]]


def _roundness(tables: TomlTable) -> Questions[list[str]]:
    ways = [
        Option("dial", "I read a dial at marks, and type each reading"),
        Option("probe", "An analogue probe on a digitiser"),
    ]
    model = yield Pick("How is roundness measured?", [*_BY_HAND, ways[0], *_models(Gauge), ways[1]])
    roundness: TomlTable = {"source": model}
    radius = _size("bore_radius_mm", "Radius of the hole", "length", "mm")
    marks, turn = _count("marks", "Number of marks", 24, 12, 120), _size("turn_s", "Time of one turn", "time", "s")
    name = None
    if model == "dial":
        roundness = {"source": "keyboard", **(yield Fill("Give the marks and the hole.", [marks, radius]))}
    elif model == "probe":
        name = "digitiser"
        if name not in tables["instruments"]:
            yield from _add(tables, name, (yield Pick("Which digitiser?", _models(Digitiser))))
        entries = [
            _count("channel", "Probe's channel", 4, 1, 64),
            _sensitivity("8 V/mm"),
            _count("index_channel", "Index pulse's channel", 1, 1, 64),
        ]
        roundness = {"probe": (yield Fill("How is the probe plugged in?", entries))}
        roundness |= yield Fill("Give the table and the hole.", [turn, radius])
    elif model not in ("keyboard", "file"):
        yield from _add(tables, name := "gauge", model)
        way = yield _pick(
            "How does the hole turn past the probe?",
            marks="By hand, from mark to mark",
            table="On a table that turns steadily",
        )
        roundness = dict((yield Fill("Give the turning and the hole.", [marks if way == "marks" else turn, radius])))
    if name is not None:
        roundness |= {"source": "instrument", "instrument": name}
    if model not in ("keyboard", "file"):
        _profile(tables | {"roundness": roundness})
        sense = yield _pick("Where the hole is wider, what does the reading do?", rises="It rises", falls="It falls")
        roundness["reversed"] = sense == "falls"
    tables["roundness"] = roundness
    return [name] if name else []
