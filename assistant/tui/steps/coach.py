"""What the operator may say beside a job's steps: a note, and in training a call for a hint or a diagnosis."""

import random
from contextlib import suppress
from functools import partial

from assistant.record.history import debrief_in, notes_in
from assistant.session.runner import Runner
from assistant.training.course import note_score
from assistant.training.debrief import CAUSES, UNSURE, debrief
from assistant.training.profiles import lesson_words
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Option
from simulators.scenarios import lesson_of, scenario_names


def take_note(runner: Runner) -> Questions[None]:
    typed = yield Fill(
        _("Type a note. It goes into the record and the report."), [FormField("text", _("Note"), wide=True)]
    )
    yield Work(_("Saving."), partial(runner.note, typed["text"]))


def coach(runner: Runner, *, exam: bool) -> Questions[Outcome | None]:
    """Gives the next hint. Ends with the debrief, if the trainee stops."""
    lesson = runner.profile.file.lesson
    assert lesson is not None
    hints = [lesson_words(hint) for hint in lesson.hints]
    options = [Option("hint", _("Give me a hint"))] if hints and not exam else []
    options.append(Option("stop", _("Stop the job: I will say what is wrong")))
    if (yield Pick(_("What do you need?"), options, [lesson_words(lesson.brief)])) == "stop":
        return (yield from end_lesson(runner))

    def next_hint() -> list[Message]:
        given = len(notes_in(runner.session.record.entries, "hint"))
        if given < len(hints):
            runner.note(hints[given], "hint")
        return hints[: given + 1]

    told = yield Work(_("One moment."), next_hint)
    yield Pick(told[-1], [Option("back", _("Back to the job"))], told[:-1])
    return None


def end_lesson(runner: Runner) -> Questions[Outcome | None]:
    """Asks for a diagnosis, and gives the debrief. The truth is told once, so a later debrief is the same."""

    file = runner.profile.file
    assert file.lesson is not None
    assert file.simulator is not None
    lesson, name = file.lesson, file.simulator.scenario

    def record(cause: str, answer: str | None) -> Outcome:
        outcome = debrief(runner.profile, runner.session.record.entries, cause, answer)
        runner.session.append("debrief", outcome=outcome)
        # An instructor's scenario may have the name of a lesson, but is no part of the course.
        if runner.procedure is not None and name in scenario_names() and lesson_of(name) == lesson:
            with suppress(SpindlewiseError):
                note_score(runner.procedure.start.body["operator"], name, int(outcome.report.values["score"] or 0))
        return outcome

    if (earlier := debrief_in(runner.session.record.entries)) is not None:
        return earlier
    # Where judgement is asked for, Enter alone gives no answer.
    unsure, causes = Option(UNSURE, _("I cannot tell")), [Option(key, label) for key, label in CAUSES.items()]
    cause = yield Pick(
        _("Is anything wrong with this machine?"), [unsure, *causes] if lesson.level == "trap" else causes
    )
    answer = None
    if (question := lesson.question) is not None:
        answers = [question.right, *question.wrong]
        random.Random(file.simulator.seed).shuffle(answers)
        answer = yield Pick(lesson_words(question.text), [unsure, *(Option(own, lesson_words(own)) for own in answers)])
    outcome: Outcome = yield Work(_("Looking behind the covers."), partial(record, cause, answer))
    return outcome
