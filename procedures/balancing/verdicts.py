"""A rotor against its grade and its limit of vibration, and what that verdict rests on."""

from dataclasses import dataclass, replace

from procedures.balancing.influence import Run
from procedures.balancing.job import Job
from procedures.core.arrays import Floats
from procedures.core.errors import Notice
from procedures.core.messages import Message, _, joined, sentences
from procedures.core.quantities import amount, number
from procedures.core.verdict import Verdict, judge, worst_of
from procedures.machine.weights import plane_name

# A neighbour's circle may be far larger than the arc that was seen of it.
_ERRORS_IF_WANDERING = 4


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict | None = None
    """The worse of the grade's and the limit's. None where the job has neither."""
    grade: float | None = None
    """The grade that was reached, or the finest that the measurement can show if that is coarser."""
    may_be_finer: bool = False
    notices: tuple[Notice, ...] = ()
    planes: tuple[Verdict, ...] = ()
    """The unbalance that is left in each plane, against its share of the grade."""
    at_most: bool = False
    """Those are upper bounds."""

    def grade_words(self, asked: float) -> Message | None:
        if self.grade is None:
            return None
        if self.may_be_finer and self.grade > asked:
            return _("These runs can show no grade finer than G{finest}.", finest=number(self.grade, 2))
        if self.may_be_finer or self.at_most:
            return _("Grade reached: G{reached} or better, for G{grade}.", reached=number(self.grade, 2), grade=asked)
        return _("Grade reached: G{reached}, for G{grade}.", reached=number(self.grade, 2), grade=asked)


def judge_vibration(job: Job, run: Run) -> Judgement:
    """The verdict on a run's largest reading, if the job has a limit."""
    return _as_far_as_shown(job, Judgement(), [_vibration(job, run)], run)


def judge_rotor(
    job: Job,
    left_g: Floats,
    errors_g: Floats,
    run: Run | None = None,
    *,
    out_of_reach: bool = False,
    at_most: bool = False,
) -> Judgement:
    """Judges the plane that uses most of its share of the grade, and the vibration of the run that shows it.

    `out_of_reach`: much of `left_g` stands for a vibration that no weight in these planes can cancel.
    `at_most`: `left_g` is an upper bound.
    """
    vibration = None if run is None else _vibration(job, run)
    if job.grade is None or (permissible_gmm := job.permissible_gmm) is None:
        return _as_far_as_shown(job, Judgement(), [vibration], run)
    left_gmm, errors_gmm = left_g * job.radii_mm, errors_g * job.radii_mm
    whats = [_what_is_left(name, out_of_reach=out_of_reach, at_most=at_most) for name in job.plane_names]
    planes = tuple(
        judge(what, float(left), float(error), as_stated(limit), "gmm")
        for what, left, error, limit in zip(whats, left_gmm, errors_gmm, permissible_gmm, strict=True)
    )
    verdicts = sorted(planes, key=lambda verdict: -verdict.value / verdict.limit)
    reached, finest = (job.grade.mm_s * float((gmm / permissible_gmm).max()) for gmm in (left_gmm, 2 * errors_gmm))
    judgement = Judgement(None, max(reached, finest), finest > reached, planes=planes, at_most=at_most)
    return _as_far_as_shown(job, judgement, [*verdicts, vibration], run)


def as_stated(limit_gmm: float) -> float:
    """A limit to the three figures that the operator is shown, so that the verdict agrees with them."""
    return float(f"{limit_gmm:.3g}")


def unconfirmed(judgement: Judgement) -> Judgement:
    """The judgement with any pass taken back."""
    if judgement.verdict is None or not judgement.verdict.inside:
        return judgement
    return replace(judgement, verdict=replace(judgement.verdict, status="unconfirmed"))


def basis_words(job: Job, judgement: Judgement) -> Message:
    """What a verdict on measured runs rests on."""
    sensors = joined(job.sensors or job.names)
    place = _("Measured at {sensors} only.", sensors=sensors)
    if job.speeds_rpm:
        speeds = joined(dict.fromkeys(round(rpm) for rpm in job.speeds_rpm))
        place = _("This verdict holds at {speeds} rpm, as seen at {sensors}.", speeds=speeds, sensors=sensors)
    run_out = None
    if job.run_out_removed:
        run_out = _("Run-out was taken out.")
    elif job.run_out_removed is not None:
        run_out = _("Run-out was not taken out: a sensor on the shaft reads it as unbalance.")
    no_grade = _("The grade was not measured.") if job.grade and judgement.grade is None else None
    return sentences(job.share_words, place, run_out, no_grade)


def _vibration(job: Job, run: Run) -> Verdict | None:
    if job.limit is None or job.unit is None:
        return None
    errors = [None] * len(run.readings) if run.uncertainties is None else run.uncertainties.tolist()
    verdicts = [
        judge(_what_shakes(job, name), float(abs(reading)), error, job.limit, job.unit)
        for name, reading, error in zip(job.names, run.readings, errors, strict=True)
    ]
    return worst_of(*sorted(verdicts, key=lambda verdict: -verdict.value))


def _what_shakes(job: Job, sensor: Message) -> Message:
    if job.part == "tool":
        return _("The tool's share of 1x at {sensor}", sensor=sensor)
    if job.part == "spindle":
        return _("The spindle's share of 1x at {sensor}", sensor=sensor)
    return _("1x vibration at {sensor}", sensor=sensor)


def _what_is_left(plane: str, *, out_of_reach: bool, at_most: bool) -> Message:
    if at_most:
        return _("Unbalance left in {plane}, at most", plane=plane_name(plane))
    if out_of_reach:
        return _("All that is left, as an unbalance in {plane}", plane=plane_name(plane))
    return _("Unbalance left in {plane}", plane=plane_name(plane))


def _as_far_as_shown(job: Job, judgement: Judgement, verdicts: list[Verdict | None], run: Run | None) -> Judgement:
    """The judgement with the worst of the verdicts, which is no pass if the run is in doubt or too rough to tell."""
    judgement = replace(judgement, verdict=worst_of(*verdicts))
    if run is None or judgement.verdict is None or not judgement.verdict.inside:
        return judgement
    if run.level_mm_s > job.danger_mm_s:
        return replace(judgement, verdict=judge(_("Vibration, RMS"), run.level_mm_s, None, job.danger_mm_s, "mm/s"))
    for verdict in filter(None, verdicts):
        error = verdict.uncertainty or 0
        if verdict.limit < (verdict.value + _ERRORS_IF_WANDERING * error if run.wanders else 2 * error):
            message = _(
                "The readings are good only to {error}, too rough to show a limit of {limit:g}.",
                error=amount(error, verdict.unit, figures=2),
                limit=amount(verdict.limit, verdict.unit),
            )
            return replace(unconfirmed(judgement), notices=(Notice("too-rough-to-judge", message),))
    return unconfirmed(judgement) if run.is_doubted else judgement
