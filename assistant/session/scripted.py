"""An operator who does exactly as told."""

from assistant.session.bench import Bench
from assistant.session.runner import Runner
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.guides.steps.report import Outcome
from procedures.guides.steps.requests import Answer, Ask, FitWeights, Guide, Measurement, Request, Show

_MOST_STEPS = 400


def advised_answer(request: Request) -> Answer:
    if isinstance(request, Ask):
        return {field.name: field.default or 0.0 for field in request.fields if field.default or not field.optional}
    if isinstance(request, FitWeights):
        return request.add
    assert isinstance(request, Show)
    return request.options[0].key


def take_step(request: Request, runner: Runner, bench: Bench) -> None:
    if runner.must_stop:
        runner.stand_still("confirmed")
    if isinstance(request, Measurement):
        runner.measure(request, bench)
    else:
        runner.answer(request.id, advised_answer(request), "script")


def follow(guide: Guide, runner: Runner, bench: Bench) -> Outcome:
    runner.start(guide, "a script")
    for _step in range(_MOST_STEPS):
        if (request := runner.request) is None:
            break
        take_step(request, runner, bench)
    if runner.outcome is None:
        cause = runner.trouble.message if runner.trouble else _("'{title}' came to no end.", title=guide.title)
        raise SpindlewiseError(cause, _("The record shows how far it came."), bad_input=False)
    return runner.outcome
