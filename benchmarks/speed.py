"""The speed figures in docs/accuracy.md, each as a ratio to a peer in the same run. Run with `make speed`."""

import compileall
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
from pathlib import Path

import hsbalance
import numpy as np
from pyPRB.processing import SynchronousAveraging
from scipy.optimize import linprog

from assistant.session.replay import verify
from assistant.session.scripted import take_step
from assistant.tui.steps.step import Step
from assistant.tui.workplace import Workplace
from procedures.balancing.correction import solve_correction
from procedures.roundness.circles import exact_zone, first_harmonic, least_squares_circle, limacon_zone
from procedures.vibration.analysis import analyse_vibration
from tests.support.jobs import Job
from tests.support.signals import csv_text, pulses, recording, spin, vibration
from tests.support.terminal import in_terminal

RANDOM = np.random.default_rng(0)
COMMAND = str(Path(sys.executable).with_name("spindlewise"))
EXAMPLES = Path(__file__).parent.parent / "examples"
MIN_MAX = """method = "min-max"
influence = { front = ["3@0", "5@40", "5@100"], rear = ["2@180", "2@200", "3@170"] }
run = [{ readings = ["1@0", "1@180", "2@30"] }]"""
FOUR_RUNS = """run = [
    { readings = ["7"] },
    { readings = ["10"], weights = { front = "5@0" } },
    { readings = ["4.1"], weights = { front = "5@120" } },
    { readings = ["8.5"], weights = { front = "5@240" } },
]"""
BARE_APP = """
from textual.app import App
from textual.widgets import Static
class Bare(App):
    def compose(self):
        yield Static("What do you want")
Bare().run()
"""


def race(*works, rounds=30):
    """The least time of each. They take turns, so that a busy moment of the machine hits all alike."""
    return np.min([[timeit.timeit(work, number=1) for work in works] for _ in range(rounds)], axis=0)


def tell(what, ours, theirs, most):
    verdict = "holds" if ours / theirs <= most else "MISSED"
    print(f"{what:58}{ours:10.4g}{theirs:10.4g}{ours / theirs:8.3g}{most:7.3g}  {verdict}", flush=True)


def measured(seconds, hum=0.0):
    times, turns = spin(rpm=7993, seconds=seconds, rate=51_200)
    samples = vibration(turns) + RANDOM.normal(0, 0.5, len(turns)) + hum * np.cos(2 * np.pi * 50 * times)
    return recording(samples, pulses(turns), 51_200)


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def harmonics():
    record, humming, long = measured(10), measured(10, 1), measured(100)
    samples, peer = record.channels[0].samples, SynchronousAveraging()
    ours, theirs, with_hum, tenfold = race(
        lambda: analyse_vibration(record),
        lambda: peer.extract(samples, record.tach.samples, 51_200, 7993 / 60),
        lambda: analyse_vibration(humming),
        lambda: analyse_vibration(long),
    )
    tell("orders against pyPRB's 1x, s", ours, theirs, 1)
    tell("orders with mains hum to fit against pyPRB, s", with_hum, theirs, 1)
    tell("orders of ten times the record, s", tenfold, ours, 10)
    tell(
        "and their memory, bytes",
        *(peak_bytes(lambda each=each: analyse_vibration(each)) for each in (long, record)),
        10,
    )


def corrections():
    matrix, initial = (RANDOM.normal(size=(11, n)) + 1j * RANDOM.normal(size=(11, n)) for n in (4, 1))
    alpha = hsbalance.Alpha()
    alpha.add(direct_matrix=matrix)
    for method, peer, most in (
        ("least-squares", hsbalance.LeastSquares, 1 / 20),
        ("min-max", hsbalance.Min_max, 1 / 3),
    ):

        def ours(method=method):
            return solve_correction(matrix, initial[:, 0], method)

        def theirs(peer=peer):
            return peer(A=initial, alpha=alpha).solve()[:, 0]

        assert np.allclose(ours(), theirs(), atol=2e-3)
        tell(f"{method} against hsbalance, s", *race(ours, theirs), most)


def circles():
    angles = np.radians(np.arange(3600) / 10)
    deviation = np.cos(2 * angles) + 0.4 * np.sin(3 * angles) + np.cos(angles - 1) + RANDOM.normal(0, 0.1, 3600)
    rows = np.column_stack([np.cos(angles), np.sin(angles), np.ones(3600), np.zeros(3600)])
    rows, limits = np.vstack([rows, -rows[:, [0, 1, 3, 2]]]), np.append(deviation, -deviation)
    points, references = (15_000 + deviation) * np.exp(1j * angles), ("mzc", "mic", "mcc")

    def plain():
        return linprog([0, 0, -1, 1], rows, limits, bounds=(None, None)).fun

    def of_trace():
        return first_harmonic(angles, deviation), [limacon_zone(angles, deviation, each) for each in references]

    def of_points():
        centred = points - least_squares_circle(points)[0]
        return [exact_zone(centred, each) for each in references]

    assert np.isclose(of_trace()[1][0].width, plain())
    tell("four circles of a trace against one linprog, s", *race(of_trace, plain), 1)
    tell("four exact circles of points against one linprog, s", *race(of_points, plain), 1)


def run(*command):
    return lambda: subprocess.run(command, check=True, capture_output=True)


def run_up_text():
    """Ten seconds at 4 kHz, through a resonance."""
    times = np.arange(40_000) / 4000
    rpm = 600 + 240 * times
    turns, ratio = np.cumsum(rpm) / 60 / 4000, rpm / 1800
    samples = np.real(ratio**2 / (1 - ratio**2 + 0.08j * ratio) * np.exp(2j * np.pi * turns))
    return csv_text("time_s,front_um,tach", times, samples + RANDOM.normal(0, 0.1, len(times)), pulses(turns))


def calculators(folder):
    """Whole runs, each as text with its plots and as JSON."""

    def written(name, text):
        (folder / name).write_text(text, encoding="utf-8")
        return folder / name

    capped = "max_mass_g = 1.5\n" + (EXAMPLES / "two-planes.toml").read_text(encoding="utf-8")
    commands = {
        "balance": [EXAMPLES / "two-planes.toml"],
        "balance by min-max": [written("min-max.toml", MIN_MAX)],
        "balance with a mass cap": [written("capped.toml", capped)],
        "balance in four runs": [written("four-runs.toml", FOUR_RUNS)],
        "fc": [EXAMPLES / "two-borings.toml"],
        "harmonics": [EXAMPLES / "vibration.csv"],
        "roundness": [EXAMPLES / "hole.csv"],
        "runup": [written("run-up.csv", run_up_text())],
        "inspect": [EXAMPLES / "vibration.csv"],
        "tolerance": ["--grade", "6.3", "--mass-kg", "2", "--rpm", "10000"],
        "wheel": ["--size", "600x75x305", "--unbalanced-mass-g", "30"],
        "spindle": [EXAMPLES / "milling-spindle.toml"],
        "drive": [EXAMPLES / "lathe-drive.toml"],
    }
    for name, arguments in commands.items():
        command = (COMMAND, name.split()[0], *arguments)
        text, as_json, numpy = race(
            run(*command), run(*command, "--json"), run(sys.executable, "-c", "import numpy"), rounds=10
        )
        tell(f"{name} against import numpy, s", text, numpy, 4)
        tell("and with --json, s", as_json, numpy, 4)


def starts():
    def first_screen(words, *command):
        with in_terminal(*command) as terminal:
            terminal.wait_for(words)

    tell("--help against import numpy, s", *race(run(COMMAND, "--help"), run(sys.executable, "-c", "import numpy")), 1)
    home, machine, lesson, bare = race(
        lambda: first_screen(b"What do you want", COMMAND),
        lambda: first_screen(b"Balance in two", COMMAND, "run", EXAMPLES / "hand-held.toml"),
        lambda: first_screen(b"Balance in two", COMMAND, "train"),
        lambda: first_screen(b"What do you want", sys.executable, "-c", BARE_APP),
        rounds=12,
    )
    tell("home with 20 records against a bare Textual app, s", home, bare, 2)
    tell("a machine's list of jobs against a bare Textual app, s", machine, bare, 2.5)
    tell("a lesson's list of jobs against a bare Textual app, s", lesson, bare, 2.5)


def live_view(seconds, name="live view", opening=(b"Close the guard", b"\r"), in_a_frame=b"rpm, signal"):
    def usage(child):
        fields = Path(f"/proc/{child.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK"), int(fields[21]) * os.sysconf(
            "SC_PAGESIZE"
        )

    def frames_in(seconds):
        frames, end = 0, time.monotonic() + seconds
        while time.monotonic() < end:
            frames += terminal.read().count(in_a_frame)
        return frames

    with in_terminal(COMMAND, "train", "--seed", "1") as terminal:
        terminal.wait_for(*opening)
        frames_in(min(120, seconds))
        before, frames, after = usage(terminal.child), frames_in(seconds), usage(terminal.child)
    tell(f"{name}: time for a frame against a tenth of a second", seconds / frames, 0.1, 1.01)
    tell(f"{name}: processor time against the clock, s", after[0] - before[0], seconds, 0.5)
    tell(f"{name}: memory after {seconds:g} s against before, bytes", after[1], before[1], 1.02)


def steps(folder):
    """Each step is recorded, and then read as the screen reads it."""

    def step(job):
        if job.request is None:
            job.start("balance-on-prisms")
        start = time.perf_counter()
        take_step(job.request, job.runner, job.bench)
        Step(workplace, job.runner)
        return time.perf_counter() - start

    short, usual, long = (Job(folder / f"{name}.h5") for name in ("short", "usual", "long"))
    workplace = Workplace(long.bench.profile)
    for job, count in ((usual, 60), (long, 600)):
        while job.runner.take < count:
            step(job)
    whole = [lambda job=job: verify(job.runner.session.record) and job.runner.session.save() for job in (long, usual)]
    aim = long.runner.take / usual.runner.take
    tell("checking and saving ten times the steps, s", *race(*whole, rounds=5), aim)
    tell("and their memory, bytes", *map(peak_bytes, whole), aim)
    tell(
        "a step after 600 others against one of the first, s",
        *np.median([(step(long), step(short)) for _ in range(40)], 0),
        1.2,
    )


if __name__ == "__main__":
    # As an installer does. Under PYTHONDONTWRITEBYTECODE every start would otherwise compile the source anew.
    for package in ("assistant", "drivers", "procedures", "simulators"):
        compileall.compile_dir(EXAMPLES.with_name(package), quiet=1)
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["SPINDLEWISE_RECORDS"] = os.environ["SPINDLEWISE_MACHINES"] = temporary
        print(f"{'':58}{'ours':>10}{'against':>10}{'ratio':>8}{'aim':>7}")
        for seed in range(20):
            job = Job(Path(temporary) / f"{seed}.h5", "balance-two-planes")
            job.until("first.result")
            job.runner.session.close()
        for part in (harmonics, corrections, circles, starts):
            part()
        calculators(Path(temporary))
        steps(Path(temporary))
        live_view(float(sys.argv[1]) if len(sys.argv) > 1 else 20)
        live_view(20, "meter", (b"Cursor:", b"m"), b"Spectrum (")
