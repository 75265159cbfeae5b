import json
import re
import shutil
import subprocess
import sys
import tomllib
from dataclasses import replace
from typing import get_args

import h5py
import pytest

from assistant.machines.profile import Profile
from assistant.record import codec, hdf5
from assistant.record.entries import Entry, EntryKind, Record
from assistant.record.journal import Journal
from assistant.record.library import journal_path
from assistant.record.session import Session
from assistant.session.runner import Runner
from procedures.core.errors import SpindlewiseError
from procedures.guides.registry import GUIDES
from tests.conftest import ROOT
from tests.support.jobs import FIRST_RUN, Job
from tests.support.signals import codes


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path / "job.h5", "balance-two-planes")


def test_the_demo_comes_inside_tolerance_and_replays(cli, tmp_path):
    balancing, boring = cli.json("demo", "--out", tmp_path / "a.h5")["procedures"]
    assert balancing["values"]["after"] < 0.1 < balancing["values"]["before"]
    assert boring["verdict"]["value"] < 1.2 < boring["values"]["before_um"]
    replayed = cli.json("replay", tmp_path / "a.h5")
    assert (replayed["matches"], replayed["simulated"], replayed["warnings"]) == (True, True, [])
    assert replayed["procedures"] == [balancing, boring]
    assert [path.name for path in tmp_path.iterdir()] == ["a.h5"]


@pytest.mark.parametrize("dataset", [FIRST_RUN, "entries/000004/answer/tach/samples"])
def test_one_altered_sample_does_not_match(cli, record, dataset):
    with h5py.File(record, "r+") as file:
        file[dataset][0] += 1e-9
    result = cli.json("replay", record)
    assert (result["matches"], codes(result)) == (False, {"altered"})


def resealed(path, change):
    """Alter a record and mend its checksums, so that only recomputing can tell."""
    old = hdf5.read_record(path)
    new = Record(old.header, ())
    for entry in old.entries:
        sealed = Entry.new(entry.number, entry.kind, change(entry.number, entry.body), new.last_digest)
        new = Record(old.header, (*new.entries, sealed))
    path.write_bytes(hdf5.to_bytes(new))


def scaled_first_run(number, body):
    if number == 4:
        body["answer"].channels[0].samples[:] *= 1.001
    return body


def test_results_are_really_recomputed_from_the_samples(cli, record):
    resealed(record, scaled_first_run)
    result = cli.json("replay", record)
    assert (result["matches"], codes(result)) == (False, {"differs"})
    difference = next(each for each in result["differences"] if each["what"].endswith("front.amplitude"))
    assert difference["recomputed"] == pytest.approx(1.001 * difference["stored"])


def test_a_record_of_an_older_guide_still_shows_its_results(cli, record, monkeypatch):
    stored = cli.json("replay", record)["procedures"]
    changed = replace(GUIDES["balance-one-plane"], name="balance-two-planes", version=99)
    monkeypatch.setitem(GUIDES, changed.name, changed)
    result = cli.json("replay", record)
    assert (result["matches"], codes(result), result["procedures"]) == (None, {"guide-changed"}, stored)


def test_the_sample_of_format_1_opens_whole(cli):
    result = cli.json("replay", ROOT / "tests/samples/record-1.h5")
    assert (result["matches"], codes(result)) == (None, {"guide-changed"})
    assert [each["verdict"]["status"] for each in result["procedures"]] == ["pass", "pass"]
    assert {entry.kind for entry in hdf5.read_record(ROOT / "tests/samples/record-1.h5").entries} == {
        "start",
        "answer",
        "refit",
        "void",
        "finish",
    }


def test_the_sample_journal_of_format_1_is_recovered(cli, tmp_path):
    shutil.copy(ROOT / "tests/samples/journal-1.sqlite", tmp_path / "cut.h5.journal")
    result = cli.json("replay", tmp_path / "cut.h5")
    assert (result["matches"], result["entries"], codes(result)) == (
        None,
        4,
        {"recovered", "unfinished", "guide-changed"},
    )


def test_the_documented_h5py_code_reads_a_record(record, monkeypatch, capsys):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/records.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    monkeypatch.chdir(record.parent)
    exec(code, {})
    printed = capsys.readouterr().out
    assert "front 9600 mm/s 6400.0" in printed
    assert "The spindle is balanced." in printed


def test_no_file_is_overwritten_unasked(cli, record):
    before = record.read_bytes()
    assert "exists already" in cli.refusal("demo", "--out", record)
    assert record.read_bytes() == before
    assert cli.json("demo", "--out", record, "--overwrite", "--seed", 5)["seed"] == 5
    assert "no folder" in cli.refusal("demo", "--out", record.parent / "missing" / "a.h5")


def spoil(path, change):
    with h5py.File(path, "r+") as file:
        change(file)


def link_outside(file):
    del file[FIRST_RUN]
    file[FIRST_RUN] = h5py.ExternalLink("other.h5", "samples")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "cut off"),
        (lambda path: path.write_text("time,x"), "another kind"),
        (lambda path: path.unlink(), "no such record"),
        (lambda path: h5py.File(path, "w").close(), "not a Spindlewise record"),
        (lambda path: spoil(path, lambda file: file.attrs.modify("format_version", 99)), "format 99"),
        (lambda path: spoil(path, lambda file: file["entries"].pop("000004")), "damaged"),
        (lambda path: spoil(path, link_outside), "is a link"),
    ],
)
def test_what_is_no_whole_record_is_refused(cli, record, damage, cause):
    damage(record)
    assert cause in cli.refusal("replay", record, "--json")
    assert not journal_path(record).exists()


def test_going_back_adds_an_entry_and_changes_none(cli, job):
    job.until("first.result")
    before = job.runner.session.record.entries
    job.runner.back()
    assert job.request.id == "first.measure"
    assert job.runner.session.record.entries[:-1] == before
    job.until()
    job.runner.back()
    assert (job.request.id, job.runner.outcome) == ("check1.result", None)
    job.until()
    job.runner.session.close()
    assert cli.json("replay", job.runner.session.path)["matches"] is True


def test_going_back_past_a_weight_has_it_taken_off_before_measuring(job):
    trial = job.until("trial1.measure").weights
    for _ in range(3):
        job.runner.back()
    assert (job.request.id, job.request.take_off) == ("refit", trial)
    assert job.give(()).request.id == "first.measure"


def test_going_back_to_a_trial_has_its_weight_put_back(job):
    last_trial = job.until("trial2.measure").weights
    corrections = job.until("check1.measure").weights
    while job.request.id != "refit":
        job.runner.back()
    assert (job.request.take_off, job.request.put_back) == (corrections, last_trial)


def test_a_late_or_unfit_answer_is_refused(job):
    job.until("first.result")
    for request_id, answer in (("first.measure", "go-on"), ("first.result", "nonsense")):
        with pytest.raises(SpindlewiseError):
            job.runner.answer(request_id, answer)
    assert len(job.runner.session.record.entries) == 4


def test_a_step_that_cannot_be_stored_is_not_accepted(job):
    job.until("first.result")
    database = job.runner.session._journal._database
    job.give("go-on").until("trial1.measure")
    database.execute("PRAGMA max_page_count = 1")
    with pytest.raises(SpindlewiseError, match="full"):
        job.until("trial1.result")
    assert job.request.id == "trial1.measure"
    database.execute("PRAGMA max_page_count = 1000000")
    assert job.until().report.verdict.status == "pass"


def test_the_journal_stays_if_the_file_cannot_be_written(cli, job):
    job.until("trial1.fit")
    path = job.runner.session.path
    path.mkdir()
    with pytest.raises(SpindlewiseError, match="safe in the journal"):
        job.runner.session.close()
    path.rmdir()
    assert cli.json("replay", path)["entries"] == 5


KILLED = """
import sys
from pathlib import Path
from assistant.session.scripted import take_step
from tests.support.jobs import Job
job = Job(Path(sys.argv[1]), "balance-two-planes")
while job.request:
    take_step(job.request, job.runner, job.bench)
    print(job.runner.take, flush=True)
sys.stdin.read()
"""


@pytest.mark.parametrize("steps", [1, 4, 9])
def test_a_killed_session_loses_no_accepted_step_and_ends_as_it_would_have(cli, tmp_path, steps):
    path = tmp_path / "killed.h5"
    with subprocess.Popen(
        [sys.executable, "-c", KILLED, path], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        accepted = [int(child.stdout.readline()) for _ in range(steps)]
        with pytest.raises(SpindlewiseError, match="open in another"):
            Session.reopen(path)
        child.kill()
        accepted += map(int, child.stdout.read().split())
    assert "cut off" in cli.refusal("demo", "--out", path, "--overwrite")
    result = cli.json("replay", path)
    assert result["matches"] is True
    assert result["entries"] >= accepted[-1]
    assert "recovered" in codes(result)

    unbroken = Job(tmp_path / "unbroken.h5", "balance-two-planes")
    weights = unbroken.until().weights
    unbroken.runner = Runner(Session.reopen(path))
    assert unbroken.until().weights == weights


def test_a_journal_that_was_cut_off_before_its_first_write_yields_to_the_file(cli, record):
    Journal(record).close()
    assert cli.json("replay", record)["matches"] is True
    assert not journal_path(record).exists()


def test_the_record_describes_itself(record):
    with h5py.File(record) as file:
        assert dict(file[FIRST_RUN].attrs) == {"name": "front", "unit": "mm/s", "rate_hz": 6400}
        assert "seed = 2" in file["profile"].asstr()[()]
        assert "simulator" in file["instruments"].attrs["vibration"]
        assert json.loads(file["entries/000001/json"][()])["version"] == GUIDES["balance-two-planes"].version


def test_the_samples_hold_every_type_and_kind_and_open_whole(cli, tmp_path):
    types, kinds = set(), set()
    for path in (ROOT / "tests/samples").glob("record-*.h5"):
        record = hdf5.read_record(path)
        assert not record.altered()
        assert Profile.parse(record.header.profile).file.name == record.header.machine
        assert cli.json("replay", path)["matches"] is not False
        assert cli.json("report", path, "--out", tmp_path / f"{path.stem}.html")["report"]
        types |= {name for entry in record.entries for name in re.findall(r'"type": "(\w+)"', entry.text)}
        kinds |= {entry.kind for entry in record.entries}
    assert (set(codec._TYPES) - types, kinds) == (set(), set(get_args(EntryKind)))


@pytest.mark.parametrize("path", sorted((ROOT / "tests/samples").glob("profile-*.toml")), ids=lambda path: path.name)
def test_each_sample_profile_opens_with_its_planes(path):
    stored = tomllib.loads(path.read_text(encoding="utf-8"))["balancing"]["planes"]
    assert [plane.name for plane in Profile.load(path).machine.balancing.planes] == [each["name"] for each in stored]
