import csv
import hashlib
import re
import shutil

import h5py
import pytest
import pyuff

from assistant.record.history import procedures_in
from assistant.record.library import records_folder
from assistant.record.session import open_record
from assistant.record.trends import trend_figures, visits_by_machine
from assistant.session.what_if import try_with
from assistant.training.profiles import training_profile
from assistant.tui.screens.replay import ReplayScreen
from procedures.guides.registry import GUIDES
from tests.assistant.reports.texts import Parsed
from tests.conftest import ROOT
from tests.support.jobs import FIRST_RUN, Job, example_profile
from tests.support.meters import APART, meter
from tests.support.screens import running
from tests.support.signals import codes

HOSTILE = "=1+1;@A1 <script>$x^$ [b]"


@pytest.fixture
def hostile(tmp_path):
    profile = example_profile(a=("Boring head 1", HOSTILE), b=('name = "front"', f'name = "{HOSTILE}"'))
    job = Job(tmp_path / "hostile.h5", profile=profile)
    job.runner.start(GUIDES["balance-two-planes"], HOSTILE)
    job.until(measure=meter([2, 3], {HOSTILE: APART["front"], "rear": APART["rear"]}))
    job.runner.session.close()
    return job.runner.session.path


def test_the_report_is_whole_and_stands_alone(cli, record, tmp_path):
    assert cli.json("report", record, "--out", tmp_path / "r.html")["matches"] is True
    page = Parsed(tmp_path / "r.html")
    wanted = (
        "SIMULATED",
        "a script",
        "simulator, seed 2",
        "size: A4",
        "Spectrum, front, before",
        "Spectrum, rear, after",
    )
    assert all(
        words in page.text for words in (*wanted, "The holes together", "Hole 1", "limit 1.2 µm", "Weights fitted")
    )
    for job in cli.json("replay", record)["procedures"]:
        assert all(f"{weight['mass_g']:g}" in page.text for weight in job["weights"])
    ids = [value for name, value in page.attributes if name == "id"]
    used = [
        match[1] for name, value in page.attributes if (match := re.fullmatch(r"(?:url\()?#(\w{8,})\)?", value or ""))
    ]
    assert (len(set(ids)), set(used) <= set(ids)) == (len(ids), True)
    assert not re.search(r"://|src=|<link|<script|@import", (tmp_path / "r.html").read_text(encoding="utf-8"))


def test_users_text_stays_text(cli, hostile, tmp_path):
    cli.json("report", hostile, "--out", tmp_path / "r.html")
    page = Parsed(tmp_path / "r.html")
    assert ("script" in page.tags, page.text.count(HOSTILE) > 8, f"Weights, {HOSTILE}" in page.text) == (
        False,
        True,
        True,
    )
    cli.json("export", hostile, "--out", tmp_path / "out")
    for path in (tmp_path / "out").glob("*.csv"):
        for separator in ",;":
            cells = [
                cell
                for row in csv.reader(path.read_text(encoding="utf-8-sig").splitlines(), delimiter=separator)
                for cell in row
            ]
            assert not [cell for cell in cells if re.match(r'[ "]*([=+@]|-\D)', cell)]


@pytest.mark.usefixtures("no_plots")
def test_an_altered_an_old_and_an_unfinished_record_say_so(cli, record, tmp_path):
    altered = shutil.copy(record, tmp_path / "a.h5")
    with h5py.File(altered, "r+") as file:
        file[FIRST_RUN][0] += 1
    job = Job(tmp_path / "u.h5", "balance-two-planes")
    job.until("trial1.measure")
    job.runner.session.close()
    for path, words in (
        (altered, "DOES NOT MATCH"),
        (ROOT / "tests/samples/record-1.h5", "another version"),
        (tmp_path / "u.h5", "NOT FINISHED"),
    ):
        cli.json("report", path, "--out", tmp_path / "r.html", "--overwrite")
        assert words in Parsed(tmp_path / "r.html").text
    assert "altered" in codes(cli.json("export", altered, "--out", tmp_path / "out"))


def test_nothing_is_overwritten_unasked_and_the_record_never(cli, hostile, tmp_path):
    before = hostile.read_bytes()
    assert "the record itself" in cli.refusal("report", hostile, "--out", hostile, "--overwrite")
    (tmp_path / "steps.csv").write_text("mine")
    assert "exists already" in cli.refusal("export", hostile, "--out", tmp_path)
    assert "exists already" in cli.refusal("report", hostile, "--out", tmp_path / "steps.csv")
    assert (hostile.read_bytes(), (tmp_path / "steps.csv").read_text(), (tmp_path / "session.csv").exists()) == (
        before,
        "mine",
        False,
    )


def test_exports_read_back(cli, record, tmp_path):
    cli.json("export", record, "--out", tmp_path / "out")
    front, _, tach = pyuff.UFF(str(tmp_path / "out/0004-first-measure.uff")).read_sets()
    with h5py.File(record) as file:
        assert front["data"] == pytest.approx(file[FIRST_RUN][()], abs=1e-9)
    assert (front["id1"], front["ordinate_axis_units_lab"], front["id4"], tach["id1"]) == (
        "front",
        "mm/s",
        "SIMULATED",
        "tach",
    )
    assert front["abscissa_inc"] == pytest.approx(1 / 6400)
    balancing, boring = cli.json("replay", record)["procedures"]
    for suffix in ("csv", "uff"):
        found = cli.json("harmonics", tmp_path / f"out/0004-first-measure.{suffix}", "--to", "um", "--mains", 50)
        assert max(each["orders"][0]["amplitude"] for each in found["channels"]) == pytest.approx(
            balancing["values"]["before"], rel=1e-5
        )
    hole = cli.json("roundness", next((tmp_path / "out").glob("*boring1*")), "--radius", 15)
    assert hole["roundness"]["lsc"] == pytest.approx(boring["values"]["before_um"])


def test_what_if(cli, record, tmp_path):
    entries = open_record(record)[0].entries
    balancing, boring = procedures_in(entries)
    assert (
        try_with(balancing, entries, {}).shown[balancing.finish.number].report.verdict
        == balancing.outcome.report.verdict
    )
    finer = try_with(balancing, entries, {"grade": 0.025}).shown[balancing.finish.number].report.verdict
    assert (finer.status, finer.limit) == ("fail", pytest.approx(0.358))

    cli.json("export", record, "--out", tmp_path)
    wanted = cli.json("roundness", next(tmp_path.glob("*boring1*")), "--radius", 15, "--upr", 15)["roundness"]["mzc"]
    tried = try_with(boring, entries, {"upr": 15, "reference": "mzc"}).shown
    assert next(each for each in tried.values() if each.id == "boring1.result").report.verdict.value == pytest.approx(
        wanted
    )
    assert try_with(boring, entries, {"method": "table"}).parted.id == "boring1.result"


async def test_what_if_on_the_screen_leaves_the_record_alone(record):
    before = hashlib.sha256(record.read_bytes()).digest()
    async with running(replay=ReplayScreen(open_record(record)[0], recovered=False)) as keys:
        await keys.press("end", "f5")
        await keys.fill("0,1", "none", "nonsense")
        assert "Choose from lsc" in keys.text
        await keys.fill("lsc", "")
        assert all(words in keys.text for words in ("As stored", "PASS", "With limit_um 0.1, upr none", "FAIL"))
    assert hashlib.sha256(record.read_bytes()).digest() == before


async def test_a_machines_history(record):
    records_folder().mkdir()
    # Each session finds the weights of the one before on the rotor, and so only what the unbalance has grown by.
    for n, size in enumerate((2, 5, 10)):
        job = Job(records_folder() / f"{n}.h5", "balance-two-planes", example_profile())
        job.until(measure=meter([size, 1], APART))
        job.runner.session.close()
    shutil.copy(record, records_folder())
    (records_folder() / "cut.h5").write_bytes(record.read_bytes()[:5000])
    machines, unread = visits_by_machine()
    assert [path.name for path in unread] == ["cut.h5"]
    assert list(trend_figures(machines["Boring head 1", False])[0].curves[0].y) == pytest.approx([2, 3, 5], abs=0.01)
    (simulated,) = machines["Simulated boring head", True]
    assert set(simulated.sizes) == {"1x found", "1x left", "a2", "a3", "hole found", "hole left"}

    async with running() as keys:
        await keys.choose("history")
        await keys.choose("Practice")
        assert "Simulated boring head (SIMULATED): 1 session" in keys.text
        await keys.press("escape")
        await keys.choose("Boring head 1: 3 sessions")
        assert all(words in keys.text for words in ("1x vibration (mm/s)", "3. 2", "1x 5.0→"))
        await keys.press("enter")
        assert "Replay" in keys.text


def test_a_predicted_roundness_is_no_hole_that_was_left():
    records_folder().mkdir()
    job = Job(records_folder() / "a.h5", "choose-fc", training_profile("skewed-tool", 5))
    job.until("boring2.result")
    verdict = job.give("finish").until().report.verdict
    job.runner.session.close()
    assert "Predicted" in str(verdict.what)
    ((visit,),) = visits_by_machine()[0].values()
    assert ("hole found" in visit.sizes, "hole left" in visit.sizes) == (True, False)


async def test_the_operator_is_recorded():
    async with running(training_profile(seed=1)) as keys:
        await keys.choose("Operator")
        await keys.fill("A. B.")
        await keys.press("enter")
        assert keys.app.workplace.runner.procedure.start.body["operator"] == "A. B."


def test_a_boring_job_that_was_left_at_its_first_hole_shows_the_marked_part(cli, tmp_path):
    job = Job(tmp_path / "job.h5", "choose-fc")
    job.until("boring1.trace")
    job.runner.session.close()
    cli.json("report", tmp_path / "job.h5", "--out", tmp_path / "r.html")
    assert {"mark", "long axis", "tip", "opposite"} <= set(Parsed(tmp_path / "r.html").shown)
