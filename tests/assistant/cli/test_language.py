"""Every command writes all its text in the reader's language and units, and its JSON in neither."""

import json
import re
import shlex
import shutil

import numpy as np
import pytest
from click.testing import CliRunner

from assistant.cli import main
from assistant.operations.fc import FcJob
from drivers.registry import MODELS
from procedures.core.reader import Preferences
from simulators.scenarios import scenario_names
from tests.conftest import ROOT
from tests.support.conditions import struck
from tests.support.emulated import emulated, impatient
from tests.support.language import escaped, made_up
from tests.support.signals import csv_text, pulses, spin, vibration

TOLERANCE = "tolerance --grade 2.5 --mass-kg 10 --rpm 3000 --radius-mm 50.8"
# The names in the files, which are the user's own.
NAMES = "front_mm_s tach time_s angle_deg deviation_um x_mm y_mm front_um rear I II III IV"
MACHINE = "Simulated boring head"
# Each command, with any other words that it may show in every language.
RESULTS = {
    "harmonics vibration.csv": "",
    "harmonics vibration.csv --to g --rpm 2900 --edge falling --mains 50": "",
    "harmonics vibration.csv --tach none --channels front --rpm 1400 --to um": "",
    "harmonics faulty.csv": "",
    "roundness hole.csv": "",
    "roundness arc.csv": "",
    "roundness dirty.csv": "",
    "inspect vibration.csv": "",
    "inspect hole.csv": "",
    "runup sweep.csv": "",
    "meter vibration.csv --bearing 9,7.94,39,0 --zones 1,2,3": "",
    "meter faulty.csv --band 1,9000": "",
    "bump hits.csv": "",
    "balance two-planes.toml": "",
    "fc two-borings.toml": "UDB2",
    "spindle grinding-head.toml": "",
    "spindle milling-spindle.toml": "",
    "spindle modelled-head.toml": "",
    "drive lathe-drive.toml": "",
    "check hand-held.toml": "",
    f"{TOLERANCE} --planes-mm 20 40 --length-mm 100 --diameter-mm 30 --residual-gmm 99": "",
    "tolerance --application high-speed --mass-kg 1 --rpm 30000 --holder hsk": "",
    "wheel --size 600x63x305 --class 2 --radius-mm 100 --density 4": "",
    "wheel --size 600x75x305": "",
    "examples new": "",
    "demo --out new.h5": MACHINE,
    "replay demo.h5": MACHINE,
    "report demo.h5 --out new.html": "",
    "certificate demo.h5 --out new.html": "",
    "export demo.h5 --out new": "",
}
REFUSALS = {
    "harmonics gone.csv": "",
    "harmonics hole.csv": "",
    "bump vibration.csv": "",
    "meter vibration.csv --band 9": "",
    "harmonics vibration.csv --tach gone": "",
    "harmonics vibration.csv --tach none": "",
    "harmonics vibration.csv --tach none --channels front --rpm 100": "",
    "harmonics vibration.csv --to kg": "um nm uin",
    "harmonics empty.csv": "",
    "harmonics flat.csv": "",
    "roundness vibration.csv": "",
    "roundness hole.csv --radius 0.001": "",
    "roundness line.csv": "",
    "runup vibration.csv": "",
    "inspect empty.csv": "",
    "balance gone.toml": "",
    "fc two-planes.toml": " ".join(FcJob.model_fields) + " unit run planes",
    "spindle lathe-drive.toml": "spindle",
    "drive grinding-head.toml": "drive",
    "tolerance --mass-kg 1 --rpm 100": "roughing fine-finish machining-centre high-speed fan drive grinder precision",
    "tolerance --grade 1 --mass-kg 1 --rpm 100 --length-mm 5": "",
    "wheel --size big": "",
    "wheel --size 600x75x305 --class 1 --unbalanced-mass-g 5": "",
    "examples .": "File exists",
    "run hand-held.toml": "",
    "train lathe": " ".join(scenario_names()),
    "resume gone.h5": "",
    "replay gone.h5": "",
    "demo --out demo.h5": "",
    "report demo.h5 --out demo.h5": "",
    "export demo.h5 --out hole.csv": "File exists",
    "calibrate hand-held.toml --known 1g --measure rms --at 100": "",
    "calibrate hand-held.toml --known 1 --measure rms --at 100": "",
    "emulate --gauge gone": " ".join(MODELS),
}
BAD_TABLES = [
    ("check hand-held.toml", "rpm = 3000", "rpm = 9000", ""),
    ("check hand-held.toml", "rpm = 3000", "rpm = 3.000", "balancing"),
    ("check hand-held.toml", "angles =", "angle =", "angle angles"),
    ("check hand-held.toml", "max_force_n = 250", "", "max_force_n"),
    ("check hand-held.toml", 'name = "rear"', 'name = "Front"', "Front"),
    ("check hand-held.toml", '"keyboard"  ', '"simulator"', ""),
    ("run analyzer.toml", "tach_channel = 1", "tach_channel = 2", ""),
    ("spindle grinding-head.toml", "at_mm = 305", "at_mm = 400", "spindle"),
    ("spindle grinding-head.toml", "at_mm = 305", "at_mm = 80", ""),
    ("spindle grinding-head.toml", "y_n = 100", "z_n = 100", ""),
    ("spindle grinding-head.toml", "outer_mm = 45", "outer_mm = 45, inner_mm = 50", "spindle sections"),
    ("drive lathe-drive.toml", "[1e-4, ", "[", "drive"),
    ("drive lathe-drive.toml", "inertia = 1 ", "inertia = 9 ", "drive"),
    ("drive lathe-drive.toml", "[450, 3000]", "[3000, 450]", "drive shafts"),
]


@pytest.fixture(scope="module")
def inputs(tmp_path_factory, original):
    folder = shutil.copytree(ROOT / "examples", tmp_path_factory.mktemp("inputs") / "files")
    shutil.copy(original, folder / "demo.h5")
    times, turns = spin(drift=0.1)
    missing = np.where(np.abs(turns - 10) < 0.3, 0, pulses(turns))
    angle_deg = np.arange(360.0)
    hole = np.exp(1j * np.radians(angle_deg)) * (12.7 + 0.00127 * np.cos(2 * np.radians(angle_deg)))
    seconds = np.arange(0, 15, 0.001)
    swept, ratio = 10 * seconds + seconds**2, (10 + 2 * seconds) / 25
    shaking = (ratio**2 / (1 - ratio**2 + 0.1j * ratio) * np.exp(2j * np.pi * swept)).real
    blows = [(0.2, 90), (1.1, 90), (1.15, 50)]
    files = {
        "faulty.csv": csv_text("time_s,front_um,rear,tach", times, vibration(turns).clip(-0.6), 0 * times, missing),
        "flat.csv": csv_text("time_s,front_um,tach", times, 0 * times, pulses(turns)),
        "sweep.csv": csv_text("time_s,front_um,tach", seconds, shaking, pulses(swept)),
        "hits.csv": csv_text(
            "time_s,front_g,force [N]", np.arange(5120) / 2560, *struck([(120, 0.03, 9)], blows, 2560, seconds=2)
        ),
        "points.csv": csv_text("x_mm,y_mm", hole.real, hole.imag),
        "arc.csv": csv_text("x_mm,y_mm", hole.real[:90:10], hole.imag[:90:10]),
        "line.csv": csv_text("x_mm,y_mm", angle_deg, angle_deg),
        "dirty.csv": csv_text(
            "angle_deg,deviation_um", angle_deg, 1000 * (abs(hole) - 12.7) + 3 * hole.real + 9 * (angle_deg == 70)
        ),
        "empty.csv": "",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.fixture(autouse=True)
def folder(inputs, tmp_path, monkeypatch):
    """The current folder, with the examples and the other inputs in it."""
    monkeypatch.delenv("SPINDLEWISE_UNITS", raising=False)
    monkeypatch.chdir(shutil.copytree(inputs, tmp_path / "files"))
    return tmp_path / "files"


def invoke(command, preferences=None, status=0, **options):
    result = CliRunner().invoke(main, shlex.split(command), obj=preferences, catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result.output


def english_in(text, command, allowed=""):
    """The words that are not the user's: neither of the command's arguments nor of the names in their files."""
    assert re.search("[а-я]", text)
    return escaped(text, f"{command.partition(' ')[2]} {NAMES} {allowed}")


def change(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")


def test_no_command_is_left_out():
    assert {command.split()[0] for command in RESULTS | REFUSALS} == set(main.commands)


@pytest.mark.parametrize(("command", "allowed"), RESULTS.items(), ids=RESULTS)
def test_a_result_has_no_english_and_in_inches_no_metric_unit(command, allowed):
    text = invoke(command, made_up("inch"))
    assert english_in(text, command, allowed) == set()
    if "--to" not in command:
        assert re.findall(r"\d (?:mm|µm|kg|g|N)\b", text) == []


@pytest.mark.parametrize("command", RESULTS)
@pytest.mark.usefixtures("no_plots")
def test_json_is_the_same_for_every_reader(command, folder):
    ours = json.loads(invoke(f"{command} --json"))
    for made in folder.glob("new*"):
        made.rename(made.with_name(f"old-{made.name}"))
    theirs = json.loads(invoke(f"{command} --json --units inch", made_up()))
    assert theirs | {"created": None} == ours | {"created": None}


@pytest.mark.parametrize(("command", "allowed"), REFUSALS.items(), ids=REFUSALS)
def test_a_refusal_has_no_english(command, allowed):
    assert english_in(invoke(command, made_up(), status=2), command, allowed) == set()


@pytest.mark.parametrize(("command", "old", "new", "allowed"), BAD_TABLES)
def test_a_fault_in_a_table_has_no_english(folder, command, old, new, allowed):
    name = command.split()[1]
    change(folder / name, old, new)
    text = invoke(command, made_up(), status=2)
    assert f"{name}: " in text
    assert english_in(text, command, allowed) == set()


@pytest.mark.parametrize("value", ["0", "3x", "12,000", "5kg"])
def test_a_bad_flag_is_explained_in_the_readers_language(value):
    text = invoke(f"harmonics vibration.csv --rpm {value}", made_up(), status=2)
    # What stands before this is Click's own.
    assert english_in(text.partition("'--rpm': ")[2], "") == set()


def test_the_list_of_lessons_has_no_english_but_their_keys():
    keys = " ".join([*scenario_names(), "easy harder hard trap"])
    assert english_in(invoke("train --list", made_up()), "", keys) == set()


def test_check_has_no_english_whether_an_instrument_works_or_fails(folder):
    with emulated(change=impatient) as (workshop, bench):
        workshop.servers["mahr-c1202"].spoil = lambda reply: reply[:5]
        (folder / "emulated.toml").write_text(bench.profile.text, encoding="utf-8")
        text = invoke("check emulated.toml", made_up(), status=1)
        found = json.loads(invoke("check emulated.toml --json", made_up(), status=1))["instruments"]
    assert [instrument["ok"] for instrument in found] == [True, True, False]
    own = " ".join(f"{instrument['name']} {instrument['port']} {instrument['identity']}" for instrument in found)
    assert english_in(text, "", own) == set()


@pytest.mark.parametrize(
    ("command", "texts"),
    [
        # 2.5 mm/s · 10 kg / 314.16 rad/s = 79.58 g·mm, and 1 oz·in = 720.08 g·mm. It pulls 7.854 N.
        (TOLERANCE, ["0.111 oz·in on 22.0 lb", "313 µin off centre, and pulls 1.77 lbf", "2.000 in it is 0.0553 oz"]),
        # π/4 · (600² − 305²) · 75 mm³ at 2.5 g/cm³ = 39.32 kg.
        ("wheel --size 600x75x305", ["86.7 lb"]),
        # 0.8 mm/s at 24.3 Hz is 5.24 µm.
        ("harmonics vibration.csv", ["0.031", " in/s", "206 µin"]),
        # An oval of 2.54 µm in a bore of 25.4 mm.
        ("roundness points.csv --upr none", ["diameter 1.000", "least squares  0.0001000 in"]),
        # The bearings are at 80 and 305 mm, so 100 N at the nose puts 135.6 N on the first. It has 411.73 N/µm.
        (
            "spindle grinding-head.toml",
            ["at 3.150 in: 30.5 lbf radial, 0 lbf axial; 2.35 lbf/µin", "8.858 in, 2.8 times"],
        ),
    ],
)
def test_inches(command, texts):
    text = invoke(f"{command} --units inch")
    assert [part for part in texts if part not in text] == []


def test_an_error_is_in_the_units_asked_for(folder):
    change(folder / "grinding-head.toml", "at_mm = 305", "at_mm = 508")
    assert "bearing at 20.00 in" in invoke("spindle grinding-head.toml --units inch", status=2)


@pytest.mark.parametrize(
    ("profile", "variable", "command", "inch"),
    [
        ("inch", None, "spindle {}", True),
        ("inch", "metric", "spindle {}", False),
        ("metric", "inch", "spindle {}", True),
        ("metric", "inch", "spindle {} --units metric", False),
        ("inch", "inch", "--units metric spindle {}", False),
    ],
)
def test_the_flag_comes_before_the_variable_and_that_before_the_profile(folder, profile, variable, command, inch):
    change(folder / "grinding-head.toml", "[spindle]", f'units = "{profile}"\n[spindle]')
    text = invoke(command.format("grinding-head.toml"), env={"SPINDLEWISE_UNITS": variable})
    assert ("lbf" in text, "N/µm" in text) == (inch, not inch)


def test_check_follows_the_profiles_units(folder):
    with emulated(change=lambda tables: tables.update(units="inch")) as (_workshop, bench):
        (folder / "emulated.toml").write_text(bench.profile.text, encoding="utf-8")
        assert re.search(r"Reads \S+ µin", invoke("check emulated.toml"))


def test_a_unit_that_is_asked_for_or_stated_is_kept():
    assert invoke("harmonics vibration.csv --to µm --units inch") == invoke("harmonics vibration.csv --to um")
    assert re.search(r"a1 .* mil .* µm", invoke("harmonics vibration.csv --to mil --units metric"))
    assert re.search(r"a1 .* g .* µin", invoke("harmonics vibration.csv --to g --units inch"))
    assert re.search(r"rms \S+ mm/s", invoke("inspect vibration.csv"))
    assert re.search(r"rms \S+ in/s", invoke("inspect vibration.csv --units inch"))


def test_unknown_units_are_refused():
    assert "'feet'" in invoke("roundness hole.csv --units feet", status=2)
    assert "SPINDLEWISE_UNITS" in invoke("roundness hole.csv", status=2, env={"SPINDLEWISE_UNITS": "feet"})


@pytest.mark.parametrize("command", ["", "run hand-held.toml", "train", "resume demo.h5"])
def test_the_screens_are_given_the_users_preferences(command, monkeypatch):
    opened, preferences = [], Preferences()
    for module in ("terminal", "launch"):
        monkeypatch.setattr(f"assistant.tui.{module}.run_app", opened.append)
    invoke(f"{command} --units inch", preferences)
    (app,) = opened
    if app.workplace:
        app.workplace.close()
    assert (app.reader.inch, app.reader.translations) == (True, preferences.translations)
