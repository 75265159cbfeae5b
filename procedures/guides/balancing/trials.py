"""A trial weight in one plane, repeated until its effect is clear."""

from dataclasses import replace
from itertools import count

import numpy as np

from procedures.balancing.checks import check_trial
from procedures.balancing.influence import Run
from procedures.balancing.splitting import grams_in
from procedures.core.errors import Notice, SpindlewiseError
from procedures.core.wording import amount
from procedures.guides.balancing.logbook import Logbook
from procedures.guides.steps.requests import GO_ON, Option, Show, Steps
from procedures.machine.force import weighable_g

STAGE = "Trial"
STOP = Option("stop", "Stop here")
_LEAVE_ON = Option("leave-on", "Go on, and leave this weight on for the next trial")
_REASON = (
    "A known weight shows how this plane moves the vibration. Any safe mass and angle will do, "
    "if you enter what you fit."
)


def try_plane(prefix: str, position: int, logbook: Logbook, before: Run) -> Steps[tuple[Run, bool] | None]:
    """The run, and whether its weight stays on. None if the job stops instead."""
    rotor = logbook.rotor
    plane, mass_g = rotor.planes[position], rotor.first_trial_g(rotor.planes[position])
    # Whatever was not on in the run that this one is compared with comes off now.
    base = rotor.elsewhere + tuple(each for each, placed in rotor.on if placed in before.placed)
    for attempt in count(1):
        step = f"{prefix}trial{position + 1}" + f"-{attempt}" * (attempt > 1)
        keep, add = rotor.trial(plane, mass_g, 0.0, base)
        deed = "move the sliding masses for a trial" if plane.sliding else "fit the trial weight"
        yield from rotor.fit(step, STAGE, deed, keep, add, _REASON)
        run, report = yield from logbook.measure(step, STAGE, f"T{position + 1}")

        noise = (
            None
            if run.uncertainties is None or before.uncertainties is None
            else np.hypot(run.uncertainties, before.uncertainties)
        )
        tried_g = abs(grams_in(plane, rotor.weights) - grams_in(plane, base))
        mass_g = (
            weighable_g(
                2 * (tried_g or mass_g),
                min(rotor.most_g(plane) - abs(grams_in(plane, base)), plane.max_mass_g or np.inf),
            )
            or mass_g
        )
        next_keep, next_add = rotor.trial(plane, mass_g, 0.0, base)
        next_g = abs(grams_in(plane, next_keep + next_add) - grams_in(plane, base))
        room = next_g > 1.1 * tried_g
        heavier = Option("heavier", f"Repeat with {amount(next_g, 'g')}" if room else "Repeat the trial")
        try:
            doubts = check_trial(plane.name, before.readings, run.readings - before.readings, noise)
        except SpindlewiseError as error:
            doubts = [Notice("weak-trial", str(error))]
            instruction, options = "The trial weight did nothing that can be measured.", [heavier, STOP]
        else:
            instruction, options = "The trial weight moved the vibration clearly.", [GO_ON]
            if doubts:
                instruction = "The trial weight moved the vibration only a little."
                options = [heavier, Option(GO_ON.key, "Go on with this trial")]
        options = options if room else options[::-1]
        if STOP not in options and position + 1 < len(rotor.planes) and not plane.sliding:
            options.append(_LEAVE_ON)
        report = replace(report, notices=(*report.notices, *doubts))
        choice = yield Show(
            id=f"{step}.result", stage=STAGE, instruction=instruction, report=report, options=tuple(options)
        )
        if choice != heavier.key:
            break
    logbook.notices += doubts
    return None if choice == STOP.key else (run, choice == _LEAVE_ON.key or bool(plane.sliding))
