"""The questions that calibrate a sound card or a microcontroller."""

from functools import partial
from pathlib import Path

from assistant.operations.calibrate import Known, calibrate_on
from assistant.session.bench import Bench
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from procedures.core.messages import Message, _, joined, verbatim
from procedures.guides.steps.requests import Option
from procedures.vibration.motion import motion_of


def ask_calibration(bench: Bench, path: Path, closing_notes: list[Message]) -> Questions[None]:
    by_channel = {wired.channel: wired for wired in reversed(bench.profile.file.vibration.inputs)}
    sensors = {wired.sensor: wired for _channel, wired in sorted(by_channel.items())}
    name = next(iter(sensors))
    if len(sensors) > 1:
        name = yield Pick(_("Which sensor?"), [Option(each, verbatim(each)) for each in sensors])
    measure = yield Pick(
        _("How is the known value given?"),
        [Option("rms", _("As RMS")), Option("peak", _("0-to-peak")), Option("peak-to-peak", _("Peak-to-peak"))],
        [_("Most calibrators and multimeters give RMS.")],
    )
    typed = yield Fill(
        _("Start the source, and give its value."),
        [
            FormField("size", _("Known value"), "", _("with its unit")),
            FormField("frequency", _("Its frequency"), "159.2 Hz", _("{one} or {other}", one="Hz", other="rpm")),
        ],
        [_("Use a calibrator, another meter's 1x at the same place, or a known voltage on a sound card's input.")],
    )
    known, senses = Known.parse(typed["size"], measure, typed["frequency"]), None
    if motion_of(known.unit) and sensors[name].signal is None:
        senses = yield Pick(
            _("What does the sensor measure?"),
            [
                Option("acceleration", _("Acceleration: it is an accelerometer")),
                Option("velocity", _("Velocity: it is a moving coil or a geophone")),
                Option("displacement", _("Displacement: it is a proximity probe")),
            ],
        )
    result = yield Work(_("Measuring."), partial(calibrate_on, bench, path, known, name, senses))
    warnings = [joined(("!", notice.message), " ") for notice in result.notices]
    yield Pick(
        _("It is measured."), [Option("done", _("Back to the jobs"))], [*result.lines, *warnings, *closing_notes]
    )
