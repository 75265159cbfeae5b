"""A scenario laid over the simulated machine's profile. The record keeps it, and so needs no other file."""

import random
from importlib import resources
from pathlib import Path

import tomli_w  # With tomlkit, a lesson opens 20 ms later.

from assistant.machines.profile import Profile
from drivers.files.text import read_text
from drivers.files.toml_files import plain_toml
from procedures.core.errors import SpindlewiseError, concerning
from procedures.core.messages import Message, _
from simulators.head import Law
from simulators.scenarios import DEFAULT_SCENARIO, scenario_text

LEVEL_NAMES = {"easy": _("easy"), "harder": _("harder"), "hard": _("hard"), "trap": _("trap")}


def training_text() -> str:
    return resources.files(__package__).joinpath("machine.toml").read_text(encoding="utf-8")


def lesson_words(text: str) -> Message:
    """Makes a message of a lesson's title, brief, hint or moral, so that a catalogue can hold the built-in ones."""
    return Message(text.replace("{", "{{").replace("}", "}}"), {})


def training_profile(
    scenario: str | None = None, seed: int | None = None, law: Law = "tensor", *, exam: bool = False
) -> Profile:
    """Makes a lesson's profile. `scenario` is a built-in one's name, or the path of a file."""
    scenario = scenario or DEFAULT_SCENARIO
    path, is_file = Path(scenario), bool(Path(scenario).suffix)
    with concerning(path.name if is_file else ""):
        changes = plain_toml(read_text(path) if is_file else scenario_text(scenario))
        if "lesson" not in changes or {"simulator", "emulator", "instruments"} & set(changes):
            raise SpindlewiseError(
                _("A scenario has a [lesson] table, and no instruments or [simulator]."),
                _("See the manual's Training page."),
            )
        document = plain_toml(training_text())
        changes.setdefault("truth", {})
        for key, value in changes.items():
            if isinstance(value, dict) and isinstance(document.get(key), dict):
                document[key].update(value)
            else:
                document[key] = value
        seed = random.randrange(100_000) if seed is None else seed
        document["simulator"] = {"scenario": path.stem, "seed": seed, "law": law} | ({"exam": True} if exam else {})
        return Profile.parse(tomli_w.dumps(document))
