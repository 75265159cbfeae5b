"""The rotor as it is found: its first run, any repeats, and what stored coefficients say of it."""

from dataclasses import dataclass, replace
from itertools import count

from procedures.balancing import stored
from procedures.balancing.checks import check_repeats
from procedures.balancing.influence import Run
from procedures.balancing.resonances import check_coefficients
from procedures.balancing.solver import judge_as_found
from procedures.balancing.verdicts import Judgement
from procedures.core.arrays import Complexes
from procedures.core.messages import _
from procedures.guides.balancing import choices, indexing
from procedures.guides.balancing.logbook import FIRST_LABEL, Logbook
from procedures.guides.steps.requests import Show, Steps
from procedures.machine.settings import BalancingSettings, Machine

STAGE = _("First run")


@dataclass(frozen=True, eq=False)
class AsFound:
    choice: str
    """How the operator has chosen to go on."""
    firsts: list[Run]
    known: list[Run]
    coefficients: Complexes | None
    """These two are what an earlier job has stored, if anything."""
    judgement: Judgement


def first_runs(machine: Machine, settings: BalancingSettings, logbook: Logbook, *, indexed: bool) -> Steps[AsFound]:
    if settings.slow_roll_rpm:
        yield from logbook.slow_roll(settings.slow_roll_rpm, STAGE)
    run, report = yield from logbook.measure("first", STAGE, FIRST_LABEL, "first")
    firsts = [(yield from indexing.tell_apart(logbook, run)) if indexed else run]
    job, step = logbook.fitter.job, "first"
    kept = stored.find_stored(machine.memory, stored.none_for(job, settings, machine.angles, logbook.firsts), job)
    if "uncalibrated" in report.codes:
        kept = None  # Its gain may have been turned since.
    known = stored.known_runs(kept, len(job.planes)) if kept else []
    coefficients = stored.coefficients_of(kept, len(job.planes)) if kept else None
    resonances = [] if coefficients is None else check_coefficients(job, coefficients, job.radii_mm)
    for repeat in count(1):
        judgement = judge_as_found(job, firsts, known)
        doubts = [*check_repeats(firsts), *resonances, *judgement.notices]
        report = replace(report.warned(*doubts), verdict=judgement.verdict)
        instruction, options = choices.after_first_run(report, kept)
        choice = yield Show(
            id=f"{step}.result", stage=STAGE, instruction=instruction, report=report, options=options, purpose="result"
        )
        if choice != choices.REPEAT.key:
            break
        step = f"repeat{repeat}"
        run, report = yield from logbook.measure(step, STAGE, "R", "first")
        firsts.append(run)
    logbook.notices += doubts
    return AsFound(choice, firsts, known, coefficients, judgement)
