"""How vibration and roundness are measured: by hand, from files, or by instruments that are tried at once."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import tomli_w

from assistant.machines.draft import Draft
from assistant.machines.profile import Profile
from assistant.operations.check import Checked, check_instrument
from assistant.session.bench import Bench
from assistant.tui.setup.asking import one_of, size, whole_number
from assistant.tui.setup.ports import ask_instrument, show_test
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from drivers.digitisers.digitiser import Digitiser
from drivers.gauges.gauge import Gauge
from drivers.registry import driver_of, models_of, settings_from
from drivers.sensitivity import parse_sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.amplitudes import Measure
from procedures.core.messages import Message, _, joined, verbatim
from procedures.guides.steps.requests import Option

TomlTable = dict[str, Any]
Watch = Callable[[], None]
"""Raises to cancel a test."""

_BY_HAND = (Option("keyboard", _("I type the readings")), Option("file", _("From files")))
# What the questions below decide. Any other key of the two tables stays as it is.
_WIRING_KEYS = {
    "vibration": ("source", "instrument", "inputs", "tach_channel"),
    "roundness": ("source", "instrument", "marks", "turn_s", "probe", "reversed"),
}
_PLUGS_WHY = _("Channels are numbered as on the instrument. A sensor's sheet gives its sensitivity, as in 100 mV/g.")
_HOLE_WHY = _("The hole's radius keeps a part that sits off centre from passing for an oval. A rough value will do.")


def vibration(draft: Draft, watch: Watch) -> Questions[None]:
    yield from _rewire(draft, "vibration", _vibration, watch)
    now = draft.file.vibration
    if now.source == "keyboard":
        measure, phase = yield from ask_meter(now.amplitude, now.phase, may_lack_phase=True)
        draft.put(("vibration",), {"amplitude": measure, "phase": phase}, now)


def roundness(draft: Draft, watch: Watch) -> Questions[None]:
    yield from _rewire(draft, "roundness", _roundness, watch)


def ask_meter(measure: Measure, phase: str, *, may_lack_phase: bool) -> Questions[tuple[Measure, Any]]:
    measure = yield one_of(
        _("What does your meter's amplitude mean?"),
        {"rms": _("RMS"), "peak": _("0-to-peak"), "peak-to-peak": _("Peak-to-peak")},
        measure,
        _(
            "Velocity is mostly shown as RMS, and displacement as peak-to-peak. The weights do not depend on this, "
            "but limits do."
        ),
    )
    labels = {"lag": _("Lag: from the mark to the peak"), "lead": _("Lead: from the peak to the mark")}
    phase = yield one_of(
        _("What does your meter's phase mean?"),
        labels | ({"none": _("It shows no phase")} if may_lack_phase else {}),
        phase,
        _(
            "Its manual says which. If you choose wrongly, the check run finds the angles mirrored and offers to mend "
            "this."
        ),
    )
    return measure, phase


def _rewire(
    draft: Draft, table: str, ask: Callable[[TomlTable], Questions[list[str]]], watch: Watch
) -> Questions[None]:
    """Asks for one table's wiring anew. The instruments that only it has used give way to the new ones."""
    old, keys = draft.tables, _WIRING_KEYS[table]
    section, other = old.get(table, {}), old.get("roundness" if table == "vibration" else "vibration", {})
    if section.get("source") in ("instrument", "simulator"):
        labels = {"keep": _("Keep it as it is"), "anew": _("Choose the instruments anew")}
        why = _("To give an instrument another port, press F6 during a job, or choose it anew here.")
        if (yield one_of(_("It is measured by instruments."), labels, "keep", why)) == "keep":
            return
    own = _instruments_of(section) - _instruments_of(other)
    instruments = {name: settings for name, settings in old.get("instruments", {}).items() if name not in own}
    kept = {key: value for key, value in section.items() if key not in keys}
    tables = old | {"instruments": instruments, table: kept, "was": section}
    new = yield from _tested(tables, ask, watch)
    for name in own:
        draft.remove(("instruments", name))
    for name, settings in new["instruments"].items():
        if name not in instruments:
            draft.put(("instruments", name), settings)
    was = {"source": "keyboard"} | section
    changed = {key: new[table].get(key) for key in (*was, *new[table]) if new[table].get(key) != was.get(key)}
    draft.put((table,), changed)


def _instruments_of(section: TomlTable) -> set[str]:
    names = [section.get("instrument"), *(wired.get("vibrometer") for wired in section.get("inputs", ()))]
    return set(filter(None, names))


def _sensitivity(first: str, hint: Message = _("as on its sheet")) -> FormField:
    return FormField(
        "sensitivity", _("Sensitivity"), first, hint, lambda text: parse_sensitivity(text) and text, optional=not first
    )


def _models(kind: type) -> list[Option]:
    return [Option(model, verbatim(driver_of(model).title)) for model in models_of(kind)]


def _profile(tables: TomlTable) -> Profile:
    return Draft(tomli_w.dumps({key: value for key, value in tables.items() if key != "was"})).profile


def _tested(tables: TomlTable, ask: Callable[[TomlTable], Questions[list[str]]], watch: Watch) -> Questions[TomlTable]:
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


def _test(profile: Profile, names: Sequence[str], watch: Watch) -> list[Checked]:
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
    kept, why = tables["vibration"], _("Whatever you choose, F4 reads a file and F5 takes typed values at any step.")
    first = int(tables["was"].get("source") == "file")
    model = yield Pick(_("How is vibration measured?"), [*_BY_HAND, *_models(Digitiser)], first=first, why=why)
    if model in ("keyboard", "file"):
        tables["vibration"] = kept | {"source": model}
        return []
    kept = {key: value for key, value in kept.items() if key != "sensors" and (key, value) != ("phase", "none")}
    yield from _add(tables, "digitiser", model)
    driver = driver_of(model)
    assert issubclass(driver, Digitiser)
    settings = settings_from(tables["instruments"]["digitiser"])
    vibration: TomlTable = kept | {"source": "instrument", "instrument": "digitiser", "inputs": []}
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
        [whole_number("tach_channel", _("Channel"), usual, 1, driver.most_channels, hint)],
        why=_("The tach gives one pulse a turn, from a mark on the shaft. Every angle counts from it."),
    )
    vibration |= tach
    free = [channel for channel in range(1, most + 1) if channel != tach["tach_channel"]]
    for name in (plane["name"] for plane in tables["balancing"]["planes"]):
        inputs = vibration["inputs"]
        moved = [Option("moved", _("The same sensor, moved there for each run"))] if inputs else []
        others = [Option("analogue", _("An accelerometer, or any sensor with a known sensitivity"))]
        others += [] if "laser" in tables["instruments"] or driver.streams else _models(Vibrometer)
        kind = yield Pick(
            _("Which sensor is at the {name} bearing?", name=name),
            [*(others if free else []), *moved],
            why=_("One sensor can serve both bearings, if you set it the same way each time."),
        )
        if kind == "moved":
            inputs.append(inputs[0] | {"sensor": name})
            continue
        entries = [whole_number("channel", _("Channel"), free[0], 1, most)]
        if driver.streams:
            example = "100 mV/g" if driver.is_sound_input else "4096 counts/g"
            entries.append(_sensitivity("", _("{example}, or empty", example=example)))
        elif kind == "analogue":
            couplings = ", ".join(driver.couplings)
            entries += [_sensitivity("100 mV/g"), FormField("coupling", _("Coupling"), "dc", couplings, str.lower)]
        else:
            yield from _add(tables, "laser", kind)
        typed = yield Fill(_("How is the {name} sensor plugged in?", name=name), entries, why=_PLUGS_WHY)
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
    kept, was = tables["roundness"], tables["was"]
    first = 1 if was.get("source") == "file" else 2 if was.get("marks") and not was.get("instrument") else 0
    why = _("Type a tester's printout or a bore gauge's diameters, or have a trace read from a file or an instrument.")
    options = [*_BY_HAND, ways[0], *_models(Gauge), ways[1]]
    model = yield Pick(_("How is roundness measured?"), options, first=first, why=why)
    roundness: TomlTable = {"source": model}
    radius = size(
        "bore_radius_mm", _("Radius of the hole"), "length", "mm", _profile(tables).file.roundness.bore_radius_mm or 15
    )
    marks, turn = (
        whole_number("marks", _("Number of marks"), was.get("marks", 24), 12, 120),
        size("turn_s", _("Time of one turn"), "time", "s", 10),
    )
    name = None
    if model == "dial":
        roundness = {
            "source": "keyboard",
            **(yield Fill(_("Give the marks and the hole."), [marks, radius], why=_HOLE_WHY)),
        }
    elif model == "probe":
        direct = [option for option in _models(Digitiser) if not driver_of(option.key).streams]
        shared = tables["instruments"].get("digitiser")
        name = "probe" if shared and driver_of(shared["model"]).streams else "digitiser"
        if name not in tables["instruments"]:
            yield from _add(
                tables,
                name,
                (yield Pick(_("Which digitiser?"), direct, why=_("A probe needs an input of direct volts."))),
            )
        entries = [
            whole_number("channel", _("Probe's channel"), 4, 1, 64),
            _sensitivity("8 V/mm"),
            whole_number("index_channel", _("Index pulse's channel"), 1, 1, 64),
        ]
        roundness = {"probe": (yield Fill(_("How is the probe plugged in?"), entries, why=_PLUGS_WHY))}
        roundness |= yield Fill(_("Give the table and the hole."), [turn, radius], why=_HOLE_WHY)
    elif model not in ("keyboard", "file"):
        yield from _add(tables, name := "gauge", model)
        way = yield one_of(
            _("How does the hole turn past the probe?"),
            {"marks": _("By hand, from mark to mark"), "table": _("On a table that turns steadily")},
            "marks",
            _("By hand, each mark is a step. On a table, the gauge is read for one turn."),
        )
        roundness = dict(
            (
                yield Fill(
                    _("Give the turning and the hole."), [marks if way == "marks" else turn, radius], why=_HOLE_WHY
                )
            )
        )
    if name is not None:
        roundness |= {"source": "instrument", "instrument": name}
    if model not in ("keyboard", "file"):
        _profile(tables | {"roundness": roundness})
        sense = yield one_of(
            _("Where the hole is wider, what does the reading do?"),
            {"rises": _("It rises"), "falls": _("It falls")},
            "rises",
            _("Press the probe in by hand: that is a narrower hole. The wrong answer turns every oval by 90°."),
        )
        roundness["reversed"] = sense == "falls"
    tables["roundness"] = kept | roundness
    return [name] if name else []
