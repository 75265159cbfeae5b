"""What a command loads. Start-up is nearly all imports, so this holds its speed with no clock."""

import itertools
import json
import subprocess
import sys
from dataclasses import replace

import pytest

from assistant.machines.profile import Profile, ProfileFile
from assistant.operations.topics import PROFILE_KEYS
from assistant.training.profiles import training_profile
from procedures.guides.registry import GUIDES
from procedures.machine.offers import offered_jobs
from tests.conftest import ROOT

HEAVY = {"scipy", "h5py", "sqlite3", "pyvisa", "serial", "matplotlib", "jinja2", "openpyxl", "nptdms", "pyuff"}
HEAVY |= {"pandas", "matio", "python_calamine", "charset_normalizer", "sounddevice"}
DIALOGUE = {"procedures.guides.registry", "assistant.session.bench", "assistant.session.runner"}
COMMAND = """
import json, sys
from assistant.cli import main
main(sys.argv[1:], standalone_mode=False)
print(json.dumps(list(sys.modules)), file=sys.stderr)
"""
# Ends when the list of jobs stands, with the loading in the background put off.
TO_FIRST_SCREEN = """
from assistant.tui import app, launch
async def look(pilot):
    while not pilot.app.screen.query("Choices"):
        await pilot.pause()
    pilot.app.exit(pilot.app.screen.query_one("Choices").option_count)
def run_app(screen):
    assert screen.run(headless=True, auto_pilot=look) > 4
app._FIRST_PAINT_S, launch.run_app = 1000, run_app
"""
FOUR_RUNS = """run = [
    { readings = ["7"] },
    { readings = ["10"], weights = { front = "5@0" } },
    { readings = ["4.1"], weights = { front = "5@120" } },
    { readings = ["8.5"], weights = { front = "5@240" } },
]"""


def loaded_by(*arguments, before=""):
    command = [sys.executable, "-c", before + COMMAND, *map(str, arguments)]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return set(json.loads(done.stderr.splitlines()[-1]))


@pytest.mark.parametrize(
    ("command", "unneeded"),
    [
        ("balance examples/two-planes.toml", {"drivers.files.reading", "procedures.vibration.analysis"}),
        (
            "fc examples/two-borings.toml",
            {"drivers.files.reading", "procedures.roundness.analysis", "procedures.mechanics.shaft"},
        ),
        ("harmonics examples/vibration.csv", {"pydantic", "procedures.roundness.analysis"}),
        ("roundness examples/hole.csv", {"pydantic"}),
        ("inspect examples/vibration.csv", {"pydantic", "rich"}),
        ("tolerance --grade 6.3 --mass-kg 2 --rpm 10000", {"pydantic", "rich"}),
        ("wheel --size 600x75x305 --unbalanced-mass-g 30", {"pydantic", "rich"}),
        ("spindle examples/milling-spindle.toml", {"procedures.roundness.analysis"}),
        ("spindle examples/modelled-head.toml --json", {"rich"}),
        ("drive examples/lathe-drive.toml", {"procedures.roundness.analysis"}),
    ],
)
def test_a_calculator_loads_nothing_of_the_machine_or_the_screen(command, unneeded):
    never = HEAVY | DIALOGUE | {"textual", "simulators", "drivers.driver", "assistant.machines.profile"}
    assert not loaded_by(*command.split()) & (never | unneeded)


def test_four_runs_need_no_scipy(write):
    loaded = loaded_by("balance", write(FOUR_RUNS))
    assert "procedures.balancing.four_run" in loaded
    assert not loaded & HEAVY


@pytest.mark.parametrize("command", ["train", "run examples/hand-held.toml", "run examples/laser-and-scope.toml"])
def test_the_list_of_jobs_does_not_wait_for_what_the_jobs_need(command):
    loaded = loaded_by(*command.split(), before=TO_FIRST_SCREEN)
    assert "assistant.tui.jobs.menu" in loaded
    assert not loaded & (HEAVY | DIALOGUE | {"assistant.tui.screens.guide", "assistant.tui.home"})


def test_an_unknown_scenario_is_refused_before_any_screen(cli, write):
    text = (ROOT / "assistant/training/machine.toml").read_text(encoding="utf-8")
    assert "no scenario 'odd'" in cli.refusal("run", write(text + '\n[simulator]\nscenario = "odd"\nseed = 1\n'))


def test_the_keys_beside_a_table_are_those_of_a_profile():
    assert tuple(ProfileFile.model_fields) == PROFILE_KEYS


def test_the_jobs_on_offer_are_the_guides_that_apply():
    whole = training_profile(seed=0).machine
    machines = [Profile.load(ROOT / "examples/hand-held.toml").machine, replace(whole, balancing=None)]
    machines += [replace(whole, boring=None), replace(whole, prisms=None), training_profile("prisms", 0).machine]
    for planes, sensors, speeds, has_phase in itertools.product((1, 2, 3), (1, 2, 3), (0, 1), (True, False)):
        balancing = replace(
            whole.balancing,
            planes=whole.balancing.planes[:1] * planes,
            sensors=("front",) * sensors,
            other_speeds_rpm=(1000,) * speeds,
            has_phase=has_phase,
        )
        machines.append(replace(whole, balancing=balancing))
    for machine in machines:
        applying = [(name, guide.title) for name, guide in GUIDES.items() if guide.applies_to(machine)]
        assert list(offered_jobs(machine).items()) == applying
    assert {name for machine in machines for name in offered_jobs(machine)} == set(GUIDES) - {"meter-snapshot"}
