"""Corrections from a meter that shows no phase. The guides and the `balance` command both get their answers here."""

from collections.abc import Sequence
from typing import TypeAlias

from procedures.balancing.four_run import FourRuns
from procedures.balancing.influence import Run
from procedures.balancing.job import Job
from procedures.balancing.seven_run import SevenRuns
from procedures.balancing.two_trials import TwoTrials

NoPhaseSolution: TypeAlias = FourRuns | SevenRuns | TwoTrials


def solve_amplitudes(job: Job, runs: Sequence[Run]) -> NoPhaseSolution:
    """Solves by the method that the runs allow. The first of them has no trial weight.

    After two trials, a check run serves as the third and tells which of the two answers is right.
    """
    tried = [run for run in runs if run.role != "check"]
    if len(job.planes) > 1 or len(runs[0].readings) > 1:
        return SevenRuns.solve(job, tried)
    if len(tried) != 3:
        return FourRuns.solve(job, tried)
    return TwoTrials.solve(job, tried).settled_by(job, [run for run in runs if run.role == "check"])
