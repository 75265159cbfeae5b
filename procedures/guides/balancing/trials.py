"""A trial weight in one plane, repeated until its effect is clear."""

from dataclasses import dataclass
from itertools import count

from procedures.balancing.checks import check_trial, noise_between
from procedures.balancing.influence import Run, totals
from procedures.balancing.resonances import check_coefficients
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import grams
from procedures.guides.balancing.choices import reason_to_stop
from procedures.guides.balancing.fitting import Fitter
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.steps.requests import GO_ON, STOP, Option, Show, Steps

STAGE = _("Trial")
_LEAVE_ON = Option("leave-on", _("Go on, and leave this weight on for the next trial"))
_REASON = _(
    "A known weight shows how this plane moves the vibration. Any safe mass and angle will do, "
    "if you enter what you fit."
)
_WORTH_REPEATING = 1.1


@dataclass(frozen=True)
class Trial:
    run: Run
    stays_on: bool


def try_plane(
    prefix: str, position: int, logbook: Logbook, before: Run, known: Complexes | None
) -> Steps[Trial | None]:
    """Tries the plane at that position against the run `before`. None if the job stops instead.

    `known` are coefficients from an earlier job, by which the trial is sized.
    """
    fitter = logbook.fitter
    plane, is_last = fitter.job.planes[position], position + 1 == len(fitter.job.planes)
    mass_g, angle_deg = fitter.first_trial_g(plane), 0.0
    if known is not None:
        mass_g, angle_deg = fitter.learnt_trial(plane, known[:, position], before.readings)
    # Whatever was not on in the run that this one is compared with comes off now.
    base = fitter.rotor.elsewhere + tuple(weight for weight, placed in fitter.rotor.on if placed in before.placed)
    fitting = _("Move the sliding masses for a trial.") if plane.sliding else _("Fit the trial weight.")
    for attempt in count(1):
        step = f"{prefix}trial{position + 1}" if attempt == 1 else f"{prefix}trial{position + 1}-{attempt}"
        yield from fitter.fit_trial(step, STAGE, fitting, *fitter.trial(plane, mass_g, angle_deg, base), _REASON)
        run, report = yield from logbook.measure(step, STAGE, f"T{position + 1}", "trial")

        tried_g = fitter.trial_g(plane, fitter.weights, base)
        mass_g = 2 * (tried_g or mass_g)
        next_g = fitter.trial_g(plane, sum(fitter.trial(plane, mass_g, angle_deg, base), ()), base)
        has_room = next_g > _WORTH_REPEATING * tried_g
        again = Option("heavier", _("Repeat with {mass}", mass=grams(next_g)) if has_room else _("Repeat the trial"))
        try:
            doubts = check_trial(
                plane.name, before.readings, run.readings - before.readings, noise_between(run, before)
            )
            instruction, options = _("The trial weight moved the vibration clearly."), [GO_ON]
            if doubts:
                instruction = _("The trial weight moved the vibration only a little.")
                options = [Option(GO_ON.key, _("Go on with this trial"))]
        except SpindlewiseError as error:
            doubts = [Notice("weak-trial", error.message)]
            instruction, options = _("The trial weight did nothing that can be measured."), [STOP]
        if doubts:
            options = [again, *options] if has_room else [*options, again]
        if STOP not in options and not is_last and not plane.sliding:
            options.append(_LEAVE_ON)
        report = report.warned(*doubts)
        if STOP not in options and not is_last:
            # After the last trial the advice says so, with no run in between.
            report = report.warned(*_resonance(fitter, position, run, before))
        if STOP not in options and (words := reason_to_stop(report)):
            instruction, options, doubts = words, [STOP, *options], list(report.notices)
        choice = yield Show(
            id=f"{step}.result",
            stage=STAGE,
            instruction=instruction,
            report=report,
            options=tuple(options),
            purpose="result",
        )
        if choice != again.key:
            break
    if choice == STOP.key:
        logbook.notices += doubts
        return None
    return Trial(run, stays_on=choice == _LEAVE_ON.key or bool(plane.sliding))


def _resonance(fitter: Fitter, position: int, run: Run, before: Run) -> list[Notice]:
    job = fitter.job
    trial_g = (totals(run.placed, len(job.planes)) - totals(before.placed, len(job.planes)))[position]
    if not trial_g:
        return []
    return check_coefficients(job, (run.readings - before.readings)[:, None] / trial_g, job.radii_mm[[position]])
