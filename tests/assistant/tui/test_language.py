"""In a made-up language, no English is left on any screen or in the report."""

import shutil
from pathlib import Path

import pytest

from assistant.operations import handover
from assistant.plots.terminal import draw
from assistant.record.library import records_folder
from assistant.training.profiles import training_profile
from assistant.tui.screens.replay import ReplayScreen
from drivers.registry import MODELS, driver_of
from tests.assistant.reports.texts import Parsed, replayed_pages
from tests.support.jobs import example_profile
from tests.support.language import escaped, made_up
from tests.support.screens import running, running_at

SIZE = (110, 24)
# The product's name, and what the profiles call their machines, planes and shafts.
NAMES = "Simulated Boring boring simulated head front rear motor spindle Spindlewise practice English"
# A record's header holds these as text.
DEMO = "demo script simulator seed"


@pytest.fixture(autouse=True)
def _folders_with_no_latin_letter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPINDLEWISE_RECORDS", "записи")
    monkeypatch.setenv("SPINDLEWISE_MACHINES", "станки")


class Tour:
    """Presses keys, and keeps every screen on the way with the lines, reason and plots that it holds back."""

    def __init__(self, keys):
        self.keys, self.screens, self._drawn = keys, [], set()
        self._look()

    def _look(self):
        self.screens.append(self.keys.text)
        screen = self.keys.app.screen
        if view := getattr(screen, "view", None):
            self.screens += [str(view.query_one("#lines").content), screen.reader.text(view.page.reason)]
            for figure in view.page.figures:
                if (title := figure.title.template) not in self._drawn:
                    self._drawn.add(title)
                    self.screens.append(draw(figure, 50, 12, screen.reader).plain)

    async def press(self, *keys):
        for key in keys:
            await self.keys.press(key)
            self._look()

    async def fill(self, *texts):
        for text in texts:
            await self.keys.press(*text)
            await self.press("enter")

    async def choose(self, english):
        self.keys.app.screen.focused.highlighted = 0
        await self.keys.choose(in_made_up(english))
        self._look()

    async def to_verdict(self):
        for _step in range(40):
            await self.press("enter")
            if self.keys.step is None:
                return
        raise AssertionError(self.keys.text)

    def check(self, *expected, users_text=""):
        """`expected` is English that must have been shown translated, so that the tour is known to have been there."""
        text = "\n".join(self.screens)
        assert [english for english in expected if in_made_up(english) not in text] == []
        assert {line.strip() for line in text.splitlines() if escaped(line, f"{NAMES} {users_text}")} == set()


def in_made_up(english):
    return made_up().translations.gettext(english)


async def test_home_and_the_lessons():
    async with running(size=SIZE, preferences=made_up()) as keys:
        tour = Tour(keys)
        await tour.press("enter", "down", "enter")
        await tour.fill("нет")
        await tour.press("escape", "escape")
        await tour.choose("history")
        await tour.choose("Train on")
        for words in ("First steps", "Other meters", "Round holes", "instructor", "Trainee"):
            await tour.choose(words)
            await tour.press("escape")
        await tour.choose("Exam")
        await tour.choose("Find the fault")
        await tour.choose("Operator")
    tour.check("Quit", "its path", "no such file", "no finished record", "short rotor", "EXAM", "SIMULATED", "Who does")


async def test_the_set_up_wizard():
    async with running(size=SIZE, preferences=made_up()) as keys:
        tour = Tour(keys)
        await tour.choose("Set up a new machine")
        await tour.press("f1", "delete", "enter")
        await tour.fill("я", "5000")
        await tour.choose("and boring")
        await tour.press("enter")
        await tour.fill("9000", "4000", "12", "1")
        await tour.press("enter", "enter")
        await tour.fill("45", "")
        await tour.choose("Sliding")
        await tour.fill("9", "2", "")
        await tour.press("down", "enter")
        await tour.fill("1800", "", "2", "30", "99", *[""] * 8)
        await keys.choose("DATAQ")
        await tour.press("enter")
        await tour.fill("COM3")
        await tour.press("escape", "escape", "escape", "enter", "enter", "enter")
        await tour.choose("a dial")
        await tour.fill("", "15", "", "")
    models = " ".join(title for model in MODELS if isinstance(title := driver_of(model).title, str))
    ports = "COM dev ttyUSB socket TCPIP INSTR GPIB Machine"
    expected = ("is missing", "at most", "will not do", "usual limits", "Which port", "Save the profile", "Units")
    tour.check(*expected, users_text=f"{models} {ports} toml")


async def test_a_lesson_through_both_guides_to_its_debrief():
    async with running(training_profile("boring-head", 1), SIZE, preferences=made_up()) as keys:
        tour = Tour(keys)
        await tour.press("enter")
        while keys.step != "trial1.fit":
            await tour.press("enter")
        await tour.choose("reach in now")
        await tour.choose("STOP button")
        await tour.press("f5")
        await tour.fill("900", "", "")
        await tour.press("escape", "f8")
        await tour.fill("ремень")
        await tour.press("f9", "enter", "enter")
        await tour.to_verdict()
        await tour.press("enter")
        await tour.to_verdict()
        await tour.press("enter", "enter", "enter")
        record = keys.app.workplace.runner.session.record
    async with running(replay=ReplayScreen(record, recovered=True), preferences=made_up()) as keys:
        tour.screens += [keys.text, replayed_pages(keys.app.screen)]
    stops = ("S T O P", "still turning", "mass fitted", "cap", "Type a note", "Give me a hint", "TAKE OFF", "SETTLING")
    tour.check(*stops, "PASS", "cutter tip", "You scored", "UNSAFE", "Hint", "Unsafe", "Recovered", "Answer")


async def test_typed_readings_and_their_errors():
    async with running_at("first.measure", profile=example_profile(), size=SIZE, preferences=made_up()) as keys:
        tour = Tour(keys)
        await tour.press("f4")
        await tour.fill("нет")
        await tour.press("escape")
        await tour.fill("17ж", "1,250", "170", "999", "112", "53", "78")
        await tour.press("down", "down", "enter")
    tour.check("phase lag", "no such file", "not a number", "two ways", "out of range", "DANGER", "over the limit")


async def test_the_history_its_replay_and_what_if(record):
    records_folder().mkdir()
    shutil.copy(record, records_folder())
    (records_folder() / "обрывок.h5").write_bytes(b"")
    async with running(size=SIZE, preferences=made_up()) as keys:
        tour = Tour(keys)
        await tour.choose("history")
        await tour.press("enter", "enter", "enter", "end", "f5")
        await tour.fill("0,1", "", "ж", "lsc", "")
        await tour.press("left")
    # The names of a profile's keys and choices are typed as they are.
    typed = "limit_um none lsc mzc mic mcc free in-line table"
    tour.check("could not be read", "as found", "Recomputed", "What if", "not known", "As stored", users_text=typed)


async def test_the_mechanics():
    async with running(example_profile("modelled-head.toml"), SIZE, preferences=made_up()) as keys:
        tour = Tour(keys)
        await tour.choose("stiffness")
        await tour.press(*["right"] * 8)
    tour.check("Mechanics", "Page", "Campbell")


def test_the_report(record):
    handover.report(record, Path("r.html"), preferences=made_up())
    page = Parsed(Path("r.html"))
    shown = [*page.shown, *(value for name, value in page.attributes if name == "aria-label")]
    assert in_made_up("Weights fitted") in shown
    assert {line for line in shown if escaped(line, f"{NAMES} {DEMO}")} == set()
    assert "SIMULATED" not in Path("r.html").read_text(encoding="utf-8")
