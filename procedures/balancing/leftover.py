"""What a run shows to be left: the part that weights in the job's planes can cancel, and the part that none can."""

from dataclasses import dataclass

import numpy as np

from procedures.balancing.correction import Objective, correct
from procedures.balancing.influence import Influence, Run
from procedures.balancing.job import Job
from procedures.core.arrays import Floats

# Of what a plane may keep. The missing plane's effect is not known, so what it would need may well be more.
_MOST_OUT_OF_REACH = 0.6
_READING_ERROR = 0.03
_WORTH_A_TRIM = 0.9


@dataclass(frozen=True, eq=False)
class Leftover:
    whole_g: Floats
    """For each plane: its own unbalance, together with the weight there that would shake as much as all the rest."""
    errors_g: Floats
    out_of_reach: float
    """The largest reading that would stay after a perfect trim."""
    needs_a_plane: bool
    can_trim: bool
    """A trim would stand clear of its own uncertainty, could be weighed, and would lower the readings."""


def leftover_of(job: Job, model: Influence, run: Run) -> Leftover:
    importance = np.ones(len(run.readings)) if job.importance is None else job.importance
    matrix, readings = model.coefficients * importance[:, None], run.readings * importance
    # From the reading itself, so that a model that is wrong cannot make a rotor look better than it was measured.
    own_g = np.linalg.lstsq(matrix, readings)[0]
    rest = float(np.linalg.norm(readings - matrix @ own_g))
    rest_g = rest / np.linalg.norm(matrix, axis=0)
    trim = correct(model, run.placed, Objective(importance=job.importance))

    # Coefficients that are a little off leave a rest of their own.
    by_chance = np.hypot(model.coefficient_errors @ np.abs(own_g), _READING_ERROR * np.abs(run.readings))
    by_chance = np.hypot(by_chance, 0 if run.uncertainties is None else run.uncertainties)
    allowed_g = job.permissible_g
    is_real = rest > 2 * np.linalg.norm(by_chance * importance)
    needs_a_plane = is_real and allowed_g is not None and np.any(rest_g > _MOST_OUT_OF_REACH * allowed_g)
    least_g = np.maximum(2 * trim.errors_g, [plane.scale_g / 2 for plane in job.planes])
    can_trim = np.any(np.abs(trim.grams) > least_g) and rest < _WORTH_A_TRIM * np.linalg.norm(readings)
    out_of_reach = float(np.abs(run.readings - model.coefficients @ own_g).max())
    return Leftover(np.hypot(np.abs(own_g), rest_g), trim.errors_g, out_of_reach, bool(needs_a_plane), bool(can_trim))
