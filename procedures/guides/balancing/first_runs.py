"""The rotor as it is found: its first run, any repeats, and what stored coefficients say of it."""

from dataclasses import dataclass, replace

from procedures.balancing import stored
from procedures.balancing.checks import check_repeats
from procedures.balancing.influence import Run
from procedures.balancing.resonances import check_coefficients
from procedures.balancing.solver import judge_as_found
from procedures.balancing.verdicts import Judgement
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice
from procedures.core.messages import _
from procedures.guides.balancing import choices, indexing
from procedures.guides.balancing.logbook import FIRST_LABEL, Logbook
from procedures.guides.steps.requests import Show, Steps
from procedures.machine.settings import Machine, StoredInfluence

STAGE = _("First run")


@dataclass(frozen=True, eq=False)
class AsFound:
    kept: StoredInfluence | None
    known: list[Run]
    coefficients: Complexes | None
    """These three are what an earlier job has stored, if anything."""
    judgement: Judgement
    doubts: list[Notice]


def measure_first(logbook: Logbook, *, indexed: bool = False) -> Steps[None]:
    """Takes whichever of the slow roll, the first run and the turned run the logbook lacks."""
    if (slow_rpm := logbook.settings.slow_roll_rpm) and not logbook.of_kind("slow"):
        yield from logbook.slow_roll(slow_rpm, STAGE)
    if not logbook.in_role("first"):
        if left_out := [logged for logged in logbook.runs if logged.run.role == "first" and logged.left_out]:
            logbook.fitter.rotor = left_out[-1].rotor
        yield from logbook.measure("first", STAGE, FIRST_LABEL, "first")
    if indexed and not any(logged.is_settled for logged in logbook.of_kind("index")):
        yield from indexing.tell_apart(logbook)


def as_found(machine: Machine, logbook: Logbook) -> AsFound:
    job, firsts = logbook.fitter.job, logbook.of_kind("first")
    blank = stored.none_for(job, logbook.settings, machine.angles, logbook.firsts)
    kept = stored.find_stored(machine.memory, blank, job)
    if "uncalibrated" in firsts[0].report.codes:
        kept = None  # Its gain may have been turned since.
    known = stored.known_runs(kept, len(job.planes)) if kept else []
    coefficients = stored.coefficients_of(kept, len(job.planes)) if kept else None
    resonances = [] if coefficients is None else check_coefficients(job, coefficients, job.radii_mm)
    runs = [logged.run for logged in firsts]
    judgement = judge_as_found(job, runs, known)
    return AsFound(kept, known, coefficients, judgement, [*check_repeats(runs), *resonances, *judgement.notices])


def review(machine: Machine, logbook: Logbook) -> Steps[str]:
    """Shows the first run, has it repeated as often as the operator likes, and gives the way on that is chosen."""
    while True:
        found, firsts = as_found(machine, logbook), logbook.of_kind("first")
        step = f"repeat{len(firsts) - 1}" if len(firsts) > 1 else "first"
        report = replace(logbook.report_of(firsts[-1]).warned(*found.doubts), verdict=found.judgement.verdict)
        instruction, options = choices.after_first_run(report, found.kept)
        choice: str = yield Show(
            id=f"{step}.result", stage=STAGE, instruction=instruction, report=report, options=options, purpose="result"
        )
        if choice != choices.REPEAT.key:
            return choice
        yield from logbook.measure(f"repeat{len(firsts)}", STAGE, "R", "first")
