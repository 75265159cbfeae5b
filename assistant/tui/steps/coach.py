"""What the operator may say beside a job's steps: a note, and in training a call for a hint or a diagnosis."""

from functools import partial

from assistant.record.history import debrief_in, notes_in
from assistant.session.runner import Runner
from assistant.training.debrief import CAUSES, debrief
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Option


def take_note(runner: Runner) -> Questions[None]:
    typed = yield Fill("Type a note. It goes into the record and the report.", [FormField("text", "Note", wide=True)])
    yield Work("Saving.", partial(runner.note, typed["text"]))


def coach(runner: Runner, *, exam: bool) -> Questions[Outcome | None]:
    """Ends with the debrief, if the trainee stops."""
    lesson = runner.profile.file.lesson
    assert lesson is not None
    options = [Option("hint", "Give me a hint")] * (not exam and bool(lesson.hints))
    options.append(Option("stop", "Stop the job: I will say what is wrong"))
    if (yield Pick("What do you need?", options, [lesson.brief])) == "stop":
        return (yield from end_lesson(runner))

    def next_hint() -> list[str]:
        given = len(notes_in(runner.session.record.entries, "hint"))
        if given < len(lesson.hints):
            runner.note(lesson.hints[given], "hint")
        return lesson.hints[: given + 1]

    hints = yield Work("One moment.", next_hint)
    yield Pick(hints[-1], [Option("back", "Back to the job")], hints[:-1])
    return None


def end_lesson(runner: Runner) -> Questions[Outcome | None]:
    """The truth is told once, so a later debrief is that first one again."""

    def record(cause: str) -> Outcome:
        outcome = debrief(runner.profile, runner.session.record.entries, cause)
        runner.session.append("debrief", outcome=outcome)
        return outcome

    if (earlier := debrief_in(runner.session.record.entries)) is not None:
        return earlier
    cause = yield Pick("Is anything wrong with this machine?", [Option(*each) for each in CAUSES.items()])
    outcome: Outcome = yield Work("Looking behind the covers.", partial(record, cause))
    return outcome
