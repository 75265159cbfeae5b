"""A trial weight in one plane, repeated until its effect is clear."""

from itertools import count

from procedures.balancing.checks import check_trial, noise_between
from procedures.balancing.influence import Run, totals
from procedures.balancing.resonances import check_coefficients
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import Message, _
from procedures.core.quantities import grams
from procedures.guides.balancing.choices import reason_to_stop
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.balancing.logged_run import LoggedRun
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import GO_ON, STOP, Option, Show, Steps
from procedures.machine.settings import Plane
from procedures.machine.weights import Weights, are_same

STAGE = _("Trial")
_LEAVE_ON = Option("leave-on", _("Go on, and leave this weight on for the next trial"))
_REASON = _(
    "A known weight shows how this plane moves the vibration. Any safe mass and angle will do, "
    "if you enter what you fit."
)
_DRILLED_REASON = _(
    "A known hole shows how this plane moves the vibration. It cannot be undone, so the correction will allow for it."
)
_WORTH_REPEATING = 1.1
_AGAIN = "heavier"


def try_planes(prefix: str, logbook: Logbook, known: Complexes | None) -> Steps[bool]:
    """Tries each plane that has no trial run yet. False if the job stops instead.

    `known` are coefficients from an earlier job, by which the trials are sized.
    """
    before = logbook.last
    for position, plane in enumerate(logbook.fitter.job.planes):
        tried = [logged for logged in logbook.in_role("trial") if logged.slot == position]
        if tried and (tried[-1].is_settled or tried[-1] is not logbook.runs[-1]):
            choice = GO_ON.key
        else:
            choice = yield from _try_plane(prefix, position, logbook, before, known)
        if choice == STOP.key:
            return False
        trial = [logged for logged in logbook.in_role("trial") if logged.slot == position][-1]
        if (choice == _LEAVE_ON.key or _is_lasting(plane)) and trial is logbook.runs[-1]:
            before = trial
    return True


def _is_lasting(plane: Plane) -> bool:
    """Whether the plane's trial cannot be taken off again."""
    return bool(plane.sliding or (plane.drill and plane.drill.trial))


def _try_plane(prefix: str, position: int, logbook: Logbook, before: LoggedRun, known: Complexes | None) -> Steps[str]:
    """Tries the plane at that position against the run `before`, and gives the operator's last choice."""
    fitter, latest = logbook.fitter, logbook.runs[-1]
    plane = fitter.job.planes[position]
    mass_g, angle_deg = fitter.first_trial_g(plane), 0.0
    if known is not None:
        mass_g, angle_deg = fitter.learnt_trial(plane, known[:, position], before.run.readings)
    # After a correction in the table, the latest run may be this plane's trial, and its weight may still be on.
    is_own = latest.kind == "trial" and latest.slot == position and not latest.replaced
    logged = latest if is_own and not latest.left_out else None
    is_fitted = is_own and are_same(latest.weights, fitter.weights)
    base = _base(fitter, before)
    for attempt in count(1):
        step = f"{prefix}trial{position + 1}" if attempt == 1 else f"{prefix}trial{position + 1}-{attempt}"
        if logged is None:
            if not is_fitted:
                keep, add = fitter.trial(plane, mass_g, angle_deg, base, may_drill=True)
                yield from fitter.fit_trial(step, STAGE, _fitting(plane), keep, add, _reason(plane))
            logged = yield from logbook.measure(step, STAGE, f"T{position + 1}", "trial", position)
        tried_g = fitter.trial_g(plane, logged.weights, before.weights)
        mass_g = 2 * (tried_g or mass_g)
        if plane.drill and plane.drill.trial:
            # A second hole like the first doubles the trial.
            base, mass_g = _base(fitter, before), mass_g / 2
        keep, add = fitter.trial(plane, mass_g, angle_deg, base, may_drill=True)
        next_g = fitter.trial_g(plane, keep + add, before.weights)
        shown = _result(step, logbook, logged, before.run, next_g if next_g > _WORTH_REPEATING * tried_g else None)
        choice: str = yield shown
        if choice != _AGAIN:
            break
        logged.replaced, logged, is_fitted = True, None, False
    assert logged is not None
    logged.is_settled = choice != STOP.key
    if choice == STOP.key:
        logbook.notices += _reasons_to_stop(shown.report)
    return choice


def _base(fitter: Fitter, before: LoggedRun) -> Weights:
    """What stays on for a trial. Any other trial weight that was not on in the run `before` comes off."""
    rotor = fitter.rotor
    staying = (weight for weight, placed in rotor.on if placed in before.run.placed or weight.purpose == "correction")
    return rotor.elsewhere + tuple(staying)


def _fitting(plane: Plane) -> Message:
    if plane.sliding:
        return _("Move the sliding masses for a trial.")
    return _("Drill the trial hole. It cannot be undone.") if _is_lasting(plane) else _("Fit the trial weight.")


def _reason(plane: Plane) -> Message:
    return _DRILLED_REASON if plane.drill and plane.drill.trial else _REASON


def _reasons_to_stop(report: Report) -> list[Notice]:
    return [notice for notice in report.notices if reason_to_stop(report) or notice.code == "weak-trial"]


def _result(step: str, logbook: Logbook, logged: LoggedRun, before: Run, next_g: float | None) -> Show:
    """`next_g` is the mass of a heavier trial, if there is room for one."""
    fitter, run, position = logbook.fitter, logged.run, logged.slot
    plane, is_last = fitter.job.planes[position], position + 1 == len(fitter.job.planes)
    again = Option(_AGAIN, _("Repeat with {mass}", mass=grams(next_g)) if next_g else _("Repeat the trial"))
    if plane.drill and plane.drill.trial:
        again = Option(_AGAIN, _("Drill another hole beside it, and repeat"))
    try:
        doubts = check_trial(plane.name, before.readings, run.readings - before.readings, noise_between(run, before))
        instruction, options = _("The trial weight moved the vibration clearly."), [GO_ON]
        if doubts:
            instruction = _("The trial weight moved the vibration only a little.")
            options = [Option(GO_ON.key, _("Go on with this trial"))]
    except SpindlewiseError as error:
        doubts = [Notice("weak-trial", error.message)]
        instruction, options = _("The trial weight did nothing that can be measured."), [STOP]
    if doubts:
        options = [again, *options] if next_g else [*options, again]
    if STOP not in options and not is_last and not _is_lasting(plane):
        options.append(_LEAVE_ON)
    report = logbook.report_of(logged).warned(*doubts)
    if STOP not in options and not is_last:
        # After the last trial the advice says so, with no run in between.
        report = report.warned(*_resonance(fitter, position, run, before))
    if STOP not in options and (words := reason_to_stop(report)):
        instruction, options = words, [STOP, *options]
    return Show(
        id=f"{step}.result",
        stage=STAGE,
        instruction=instruction,
        report=report,
        options=tuple(options),
        purpose="result",
    )


def _resonance(fitter: Fitter, position: int, run: Run, before: Run) -> list[Notice]:
    job = fitter.job
    trial_g = (totals(run.placed, len(job.planes)) - totals(before.placed, len(job.planes)))[position]
    if not trial_g:
        return []
    return check_coefficients(job, (run.readings - before.readings)[:, None] / trial_g, job.radii_mm[[position]])
