"""What each screen of a balancing job says, and its ways on. The first is advised, and never goes against a warning."""

from collections.abc import Sequence
from typing import TypeAlias

from procedures.balancing import stored
from procedures.balancing.job import Job
from procedures.balancing.solver import Solution
from procedures.core.arrays import Complexes
from procedures.core.messages import Message, _, sentences
from procedures.guides.balancing.advice import UNCHECKED_LIMIT
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import FINISH, GO_ON, STOP, Option
from procedures.machine.settings import StoredInfluence

Choices: TypeAlias = tuple[Message, tuple[Option, ...]]

STORED = "stored"
REPEAT = Option("repeat", _("Stop, start and measure again, to see that it repeats"))
TRIM, RELEARN = Option("trim", _("Trim")), Option("trials", _("Make trial runs"))
AS_IT_IS = Option("as-it-is", _("Leave the rotor as it is, and measure it"))
MOST_TRIMS = 3
_CLOSE = 0.5
_TO_THE_TRIAL = Option(GO_ON.key, _("Go on to the trial weight"))
_STOPS = {
    "not-repeatable": _("The readings do not repeat. Find out why first."),
    "near-resonance": _("The speed seems to be near a resonance. Choose another."),
    "dependent-planes": _("The weights are worked out, but are not to be trusted."),
    "poor-fit": _("The weights are worked out, but are not to be trusted."),
}


def reason_to_stop(report: Report) -> Message | None:
    """What to say where a warning is against going on."""
    return next((words for code, words in _STOPS.items() if code in report.codes), None)


def after_first_run(report: Report, kept: StoredInfluence | None) -> Choices:
    go_on: tuple[Option, ...] = (_TO_THE_TRIAL,)
    if kept is not None:
        known = Option(STORED, _("Use what was learnt on {date}: no trial runs", date=kept.date))
        go_on = (*go_on, known) if kept.age_days > stored.OLD_DAYS else (known, *go_on)
    if words := reason_to_stop(report):
        return words, (STOP, REPEAT, *go_on)
    if {"not-1x", "other-source"} <= report.codes:
        return _("Most of the vibration is the drive's. See to that first."), (STOP, *go_on, REPEAT)
    if report.verdict is None or report.verdict.status == "unconfirmed":
        return _("The first run is done."), (*go_on, REPEAT, STOP)
    if report.verdict.inside:
        return _("The vibration is already inside the limit."), (STOP, *go_on, REPEAT)
    if report.verdict.unit == "gmm":
        return _("By what was learnt before, the unbalance is over the grade."), (*go_on, REPEAT, STOP)
    return _("The vibration is over the limit."), (*go_on, REPEAT, STOP)


def with_advice(report: Report, useful: Sequence[Option], *, is_trim: bool, helps: bool) -> Choices:
    """`helps`: the weights would take away a good part of the vibration."""
    if "no-correction" in report.codes:
        return _("No trim can be advised.") if is_trim else _("No correction can be advised."), (STOP,)
    if not useful:
        return _("Nothing that can be fitted would bring it closer."), (STOP,)
    if words := reason_to_stop(report):
        return words, (STOP, *useful)
    if "cannot-reach-limit" in report.codes:
        words = _("These weights will help, but not enough.") if helps else _("These weights will hardly help.")
        return words, (STOP, *useful)
    return _("The trim is worked out.") if is_trim else _("The correction is worked out."), (*useful, STOP)


def is_close(job: Job, still_g: Complexes) -> bool:
    """Whether what the rotor still lacks is too little to change its weights for before a check run."""
    assert job.permissible_g is not None
    return bool((abs(still_g) < _CLOSE * job.permissible_g).all())


def with_unchecked(shown: Choices, *, is_close: bool) -> Choices:
    """The advice anew, for a rotor that carries a correction that no run has checked."""
    instruction, options = shown
    if is_close:
        return _("The weights that are on are still right."), (AS_IT_IS, *options)
    return sentences(instruction, _("It differs from the weights that are on.")), (options[0], AS_IT_IS, *options[1:])


def after_check(job: Job, solution: Solution, trims: int, *, was_repeated: bool) -> Choices:
    verdict, codes = solution.judgement.verdict, {notice.code for notice in solution.doubts}
    assert verdict is not None
    codes.discard("rough-correction")
    can_trim = solution.fell and solution.leftover.can_trim and trims < MOST_TRIMS
    if solution.stale:
        return _("The weights did not act as they used to."), (RELEARN, FINISH)
    if "poor-fit" in codes and not was_repeated:
        return _("The runs disagree. Look at the weights, and measure again."), (REPEAT, TRIM, FINISH, RELEARN)
    if "poor-fit" in codes:
        return _("The readings do not hold still. Let it warm up, or stop its neighbour."), (
            FINISH,
            REPEAT,
            TRIM,
            RELEARN,
        )
    if "cannot-reach-limit" in codes:
        return _("No weight in these planes can cancel what is left."), (FINISH, TRIM)
    if verdict.inside and job.has_unchecked_limit:
        return UNCHECKED_LIMIT, (TRIM, FINISH) if can_trim else (FINISH, TRIM)
    if verdict.status == "pass":
        return _("It is inside its limits."), (FINISH, TRIM)
    if verdict.status == "marginal":
        return _("It is inside its limits, but only just."), (TRIM, FINISH) if can_trim else (FINISH, TRIM)
    if verdict.status == "unconfirmed" and solution.dependent:
        return _("The vibration is low, but the planes act too much alike to show the grade."), (FINISH, TRIM)
    if verdict.status == "unconfirmed":
        return _("The vibration is low, but the runs are too doubtful to show the grade."), (FINISH, REPEAT, TRIM)
    if can_trim and not codes:
        return _("The vibration fell, but not far enough. Trim it."), (TRIM, FINISH)
    if solution.fell and not codes:
        return _("The vibration fell, and another trim would not be sure to help."), (FINISH, REPEAT, TRIM)
    if "no-improvement" in codes and solution.is_sound:
        return _("The weights did not help: they are not those that the runs call for."), (FINISH, TRIM, RELEARN)
    return _("The weights did not help. Find out why before you add more."), (FINISH, TRIM, RELEARN)
