"""What earlier releases stored still opens, whole. The samples were written by them, and are never made anew."""

import json
import shutil
import sqlite3
from contextlib import closing

import h5py
import pytest

from assistant.folders import machines_folder
from assistant.machines.memory import recall, remember
from assistant.record import hdf5
from assistant.record.accounts import account_after
from assistant.record.entries import FORMAT_VERSION
from assistant.record.session import Session
from assistant.session.replay import verify
from assistant.session.runner import Runner
from procedures.core.errors import SpindlewiseError
from procedures.core.reader import Reader
from procedures.machine.account import Account
from procedures.machine.weights import Weight
from tests.conftest import ROOT
from tests.support.jobs import Job, example_profile
from tests.support.meters import APART, meter
from tests.support.signals import codes

SAMPLES = ROOT / "tests/samples"
MACHINE = "Boring head 1"
FC_WEIGHT_1, FC_WEIGHT_2 = Weight("fc", "flange", 72.7, 0, 70), Weight("fc", "flange", 66.7, 0, 70)


def remembered(name):
    machines_folder().mkdir()
    return shutil.copy(SAMPLES / name, machines_folder() / "boring-head-1.memory.json")


def test_there_is_a_sample_of_each_format():
    for version in range(1, FORMAT_VERSION + 1):
        with h5py.File(SAMPLES / f"record-{version}.h5") as file:
            assert file.attrs["format_version"] == version
        with closing(sqlite3.connect(f"file:{SAMPLES / f'journal-{version}.sqlite'}?immutable=1", uri=True)) as journal:
            assert journal.execute("PRAGMA user_version").fetchone() == (version,)
        assert json.loads((SAMPLES / f"memory-{version}.json").read_bytes()).get("format", 1) == version


@pytest.mark.parametrize(("name", "weight"), [("memory-1.json", FC_WEIGHT_1), ("memory-2.json", FC_WEIGHT_2)])
def test_a_memory_keeps_its_weight_and_its_coefficients(tmp_path, name, weight):
    remembered(name)
    memory = recall(MACHINE)
    assert (memory.account.chosen, memory.account.chosen_date, memory.damaged) == ((weight,), "2026-12-20", False)
    assert memory.influences[0].imaginary[0] == pytest.approx(0.4, rel=0.02)
    job = Job(tmp_path / "job.h5", "balance-two-planes", example_profile())
    assert "stored" in [option.key for option in job.until("first.result", meter([2, 3], APART)).options]
    assert (recall(MACHINE).account.set_aside, recall(MACHINE).influences) == ((weight,), memory.influences)


def test_the_memory_of_a_later_release_is_refused_and_kept():
    path = remembered("memory-2.json")
    path.write_text(later := path.read_text().replace('"format": 2', '"format": 99'))
    with pytest.raises(SpindlewiseError, match="later Spindlewise"):
        remember(MACHINE, Account())
    assert path.read_text() == later


def test_two_machines_whose_names_differ_only_in_signs_keep_their_own_weights():
    remember("Head 1", Account(fitted=(FC_WEIGHT_2,)))
    remember("head-1", Account())
    assert (recall("Head 1").account.fitted, recall("head-1").account.fitted) == ((FC_WEIGHT_2,), ())


def test_a_job_that_format_1_left_unfinished_goes_on_with_its_weights(tmp_path):
    job = Job(tmp_path / "unused.h5", profile=example_profile())
    job.runner = Runner(Session.reopen(shutil.copy(SAMPLES / "record-1-unfinished.h5", tmp_path / "old.h5")))
    before, account = job.runner.session.record.entries, job.runner.account
    assert (job.request.id, len(account.temporary), account.set_aside) == ("trial1.measure", 1, (FC_WEIGHT_1,))
    assert "profile was not found. The cap stays at 250 N" in str(job.runner.trouble.message)
    outcome = job.until(measure=meter([2j, 3], APART))
    assert (outcome.report.verdict.status, outcome.weights[-1]) == ("pass", FC_WEIGHT_1)
    job.runner.session.close()
    record = hdf5.read_record(tmp_path / "old.h5")
    assert [entry.text for entry in record.entries[: len(before)]] == [entry.text for entry in before]
    assert verify(record).matches is not False


def test_a_journal_of_format_1_says_format_2_once_it_has_been_added_to(tmp_path):
    shutil.copy(SAMPLES / "journal-1.sqlite", tmp_path / "cut.h5.journal")
    session = Session.reopen(tmp_path / "cut.h5")
    Runner(session).note("later")
    assert session._journal._database.execute("PRAGMA user_version").fetchone() == (FORMAT_VERSION,)
    session.close()


def test_the_sample_record_of_format_2_opens_with_its_messages_weights_and_limits(cli):
    result, record = cli.json("replay", SAMPLES / "record-2.h5"), hdf5.read_record(SAMPLES / "record-2.h5")
    assert (result["matches"] is not False, result["notes"]) == (True, ["5,25 g {as typed}"])
    boring = [entry.body["outcome"] for entry in record.entries if entry.kind == "finish"][1]
    assert Reader(inch=True).text(boring.headline).startswith("Bore with 2.35 oz on the cutter tip's side")
    assert account_after(record.entries).set_aside == (FC_WEIGHT_2,)
    assert record.entries[-1].body["limits"].max_force_n == 70


def test_the_sample_journal_of_format_2_is_recovered(cli, tmp_path):
    shutil.copy(SAMPLES / "journal-2.sqlite", tmp_path / "cut.h5.journal")
    result = cli.json("replay", tmp_path / "cut.h5")
    assert (result["matches"] is not False, result["entries"]) == (True, 7)
    assert {"recovered", "unfinished"} <= codes(result)
    assert "STILL ON THE ROTOR, from an unfinished job: trial 10.6 g" in cli("replay", tmp_path / "cut.h5").stdout


def test_the_samples_of_format_3_open_with_their_corrections(cli, tmp_path):
    shutil.copy(SAMPLES / "journal-3.sqlite", tmp_path / "cut.h5.journal")
    assert "STILL ON THE ROTOR, from an unfinished job: trial 40.0 g" in cli("replay", tmp_path / "cut.h5").stdout
    result = cli.json("replay", SAMPLES / "record-3.h5")
    assert (result["matches"] is not False, codes(result) & {"unfinished"}) == (True, set())
    bodies = [entry.body for entry in hdf5.read_record(SAMPLES / "record-3.h5").entries]
    assert [str(body["request"].was)[:6] for body in bodies if hasattr(body.get("request"), "was")] == [
        "2.5 at",
        "trial ",
    ]
    assert next(body["outcome"] for body in bodies if "outcome" in body).summary.planes[0].permitted_gmm == 1200
