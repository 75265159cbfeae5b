"""Kill a session at random moments, during steps, export and recovery: `python -m tests.support.kills COUNT [SEED]`."""

import os
import random
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import h5py

from assistant.operations.handover import export
from assistant.record.library import journal_path
from assistant.record.session import Session, open_record
from assistant.reports.exports import files_of
from assistant.session.bench import Bench
from assistant.session.replay import verify
from assistant.session.runner import Runner, new_session
from assistant.session.scripted import take_step
from assistant.training.profiles import training_profile
from procedures.core.errors import SpindlewiseError
from procedures.guides.registry import GUIDES

PROFILE = training_profile(seed=1)
JOBS = [GUIDES["balance-two-planes"], GUIDES["choose-fc"]]
MOST_ENTRIES = 45


def steps(path, tell):
    bench = Bench(PROFILE)
    runner = Runner(Session.reopen(path) if path.exists() or journal_path(path).exists() else new_session(bench, path))
    for _ in range(8):
        if runner.request is None:
            runner.start(JOBS[runner.procedure is not None and runner.procedure.guide_name == JOBS[0].name])
        else:
            take_step(runner.request, runner, bench)
        tell(runner.session.record.last_digest)
    runner.session.close()


PHASES = {
    "steps": steps,
    "export": lambda path, _: export(path, path.with_name("out"), overwrite=True),
    "recovery": lambda path, _: open_record(path),
}


def killed_after(seconds, work, path):
    """What the child acknowledged, and how long it took if it got to its end."""
    reader, writer = os.pipe()
    start = time.monotonic()
    if (child := os.fork()) == 0:
        try:
            work(path, lambda digest: os.write(writer, f"{digest}\n".encode()))
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    os.close(writer)
    while (ended := os.waitpid(child, os.WNOHANG))[0] == 0:
        if time.monotonic() > start + seconds:
            os.kill(child, signal.SIGKILL)
        time.sleep(0.0003)
    with os.fdopen(reader) as pipe:
        assert ended[1] in (0, signal.SIGKILL)
        return pipe.read().split(), None if ended[1] else time.monotonic() - start


def looked_at(path, acknowledged):
    """On a copy, so that the next child finds the mess as it was left. Gives the count of entries."""
    if path.exists():
        with h5py.File(path) as file:
            assert len(file["entries"]) == file.attrs["entry_count"]
    with tempfile.TemporaryDirectory() as folder:
        for each in path.parent.glob(f"{path.name}*"):
            shutil.copy(each, folder)
        try:
            record, _ = open_record(Path(folder) / path.name)
        except SpindlewiseError:
            if acknowledged or path.exists():
                raise
            return None
    assert acknowledged <= {entry.digest for entry in record.entries}
    assert verify(record).matches is True
    if exported := [each for each in path.with_name("out").glob("*") if not each.name.startswith(".")]:
        whole = dict(files_of(record))
        assert all(each.read_bytes() == whole[each.name] for each in exported)
    return len(record.entries)


def main(count, seed):
    chance, kills, took, kept = random.Random(seed), Counter(), dict.fromkeys(PHASES, 0.3), 0
    with tempfile.TemporaryDirectory() as temporary:
        path, acknowledged, entries = Path(temporary) / "session" / "a.h5", set(), None
        while kills.total() < count:
            if entries is None or entries > MOST_ENTRIES:
                shutil.rmtree(path.parent, ignore_errors=True)
                path.parent.mkdir()
                acknowledged, entries = set(), 0
            phases = ["steps", *["export"] * (entries > 3), *["recovery"] * 2 * journal_path(path).exists()]
            phase = chance.choice(phases)
            shutil.rmtree(path.with_name("out"), ignore_errors=True)
            told, seconds = killed_after(chance.uniform(0, 1.1 * took[phase]), PHASES[phase], path)
            # Now and then it must get to its end, or its last moments would never be hit.
            took[phase] = seconds or 1.03 * took[phase]
            kills[phase] += seconds is None
            acknowledged, kept = acknowledged | set(told), kept + len(told)
            entries = looked_at(path, acknowledged)
    print(f"{kills.total()} kills, {dict(kills)}: all {kept} acknowledged steps were kept, and every record opened.")


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0)
