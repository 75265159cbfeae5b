"""Questions about one instrument: its port, its settings, and whether it answers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from assistant.operations.check import Checked, check_instrument
from assistant.session.bench import Bench
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from drivers.digiducer import unit_of_model
from drivers.driver import is_visa
from drivers.links import audio, serial_port
from drivers.registry import driver_of
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import Message, _, indented, joined, verbatim
from procedures.guides.steps.requests import Option

_TYPE, _LOOK = "\0type", "\0look"
_PORT_WHY = _("If you cannot tell which it is, pull its cable and look again: it is the one that has gone.")
_SETTINGS_WHY = _("These are the maker's usual settings. They must be the same as on the instrument.")
# The keys that an operator may have to set, with a label, a first value and a hint. Others are set in the file.
_ASKED: dict[str, tuple[Message, str, Message]] = {
    "unit": (_("Unit that the gauge shows"), "mm", _("{one} or {other}", one="mm", other="in")),
    "cable": (_("Cable"), "duplex", _("{one} or {other}", one="duplex", other="simplex")),
    "feature": (_("Feature to read"), "1", _("1 to 3")),
    "slot": (_("Decoder's slot"), "", _("empty: find it")),
    "request": (_("Request"), "", _("such as {request}", request=r"?\r")),
    "line_end": (_("End of a reply"), r"\r", _("{one} or {other}", one=r"\r, \n", other=r"\r\n")),
    "pattern": (_("Pattern of a reply"), r"([+-]\d+\.\d+)", _("brackets round the number")),
}


def ask_port(model: str) -> Questions[str]:
    driver = driver_of(model)
    if driver.is_sound_input:
        return (yield from _ask_sound_input())
    port = _LOOK if driver.line else _TYPE
    while port == _LOOK:
        found = [
            Option(serial.name, joined((serial.name, serial.description), "  "))
            for serial in serial_port.serial_ports()
        ]
        others = [Option(_TYPE, _("Type a port or an address")), Option(_LOOK, _("Look again"))]
        notes = [] if found else [_("No serial port was found. Plug the cable in, and look again.")]
        port = yield Pick(
            _("Which port is the {instrument} on?", instrument=driver.title), [*found, *others], notes, why=_PORT_WHY
        )
    if port != _TYPE:
        return port
    examples = [("COM3, /dev/ttyUSB0", "socket://192.168.1.30:4001")] if driver.line else []
    if driver.takes_visa:
        examples.append(("TCPIP::192.168.1.20::INSTR", "GPIB0::11::INSTR"))
        examples.append(("PRLGX-ASRL::COM7::11::INSTR", "PRLGX-TCPIP::192.168.1.40::11::INSTR"))
    typed = yield Fill(
        _("Type the port of the {instrument}.", instrument=driver.title),
        [FormField("port", _("Port"), wide=True)],
        [_("As in {one} or {other}", one=one, other=other) for one, other in examples],
        why=_("An instrument on a network or on GPIB shows its address in its own settings."),
    )
    return str(typed["port"])


def _ask_sound_input() -> Questions[str]:
    port = _LOOK
    while port == _LOOK:
        names, notes = yield Work(_("Looking for sound inputs."), _sound_inputs)
        options = [*(Option(name, verbatim(name)) for name in names), Option(_LOOK, _("Look again"))]
        port = yield Pick(_("Which sound input is it?"), options, notes, why=_PORT_WHY)
    return port


def _sound_inputs() -> tuple[list[str], list[Message]]:
    """The names to offer, and what is to be said of them."""
    try:
        devices = audio.audio_inputs()
    except SpindlewiseError as error:
        return [], [error.cause_message, error.remedy_message]
    if not devices:
        return [], [_("No sound input was found. Plug it in, close other programs that use it, and look again.")]
    # One card is listed for each way to reach it, and some ways cut its name short.
    names = list(dict.fromkeys(device.lasting_name for device in devices))
    whole = [name for name in names if not any(other != name and other.startswith(name) for other in names)]
    return whole, [_("Choose a stereo line input, and not a microphone.")]


def _sound_entries(port: str) -> list[FormField]:
    if unit_of_model(port):
        return []
    return [
        FormField(key, label, "", hint, optional=True)
        for key, label, hint in (
            ("full_scale_v", _("Peak volts at full scale"), _("empty: not known")),
            ("high_pass_hz", _("High-pass corner, Hz"), _("-3 dB; empty: not known")),
        )
    ]


def ask_instrument(model: str, check: Callable[[dict[str, Any]], object]) -> Questions[dict[str, Any]]:
    """Asks for an instrument's table in the profile. `check` raises if the table will not do."""
    driver = driver_of(model)
    table: dict[str, Any] = {"model": model, "port": (yield from ask_port(model))}
    keys = driver.settings_type.model_fields
    entries = [
        FormField(key, label, first, hint, partial(_setting, key), optional=not first)
        for key, (label, first, hint) in _ASKED.items()
        if key in keys and not driver.streams
    ]
    entries += _sound_entries(table["port"]) if driver.is_sound_input else []
    if driver.line and not (is_visa(table["port"]) and not table["port"].upper().startswith("ASRL")):
        entries.append(
            FormField(
                "baud", _("Baud"), str(driver.line.baud), _("as set on the instrument"), partial(_setting, "baud")
            )
        )
        entries.append(FormField("framing", _("Data bits, parity, stop bits"), driver.line.framing))
    if entries:
        table |= {"request": ""} if "request" in keys else {}
        form = _("Each line must be a counter, microseconds, and then the channels. Other forms are set in the file.")
        notes = [form] if driver.streams and driver.line else []
        table |= yield Fill(
            _("Check the settings of the {instrument}.", instrument=driver.title), entries, notes, why=_SETTINGS_WHY
        )
    check(table)
    return table


def _setting(key: str, text: str) -> str | int:
    if key in ("request", "line_end"):
        try:
            return text.encode("latin-1").decode("unicode_escape")
        except UnicodeError as error:
            remedy = _("Write control bytes as {one} or {other}.", one=r"\r, \n", other=r"\x02")
            raise SpindlewiseError(_("'{text}' cannot be sent.", text=text), remedy) from error
    return int(text) if key in ("baud", "slot", "feature") and text.isascii() and text.isdigit() else text


def show_test(results: Sequence[Checked], options: Sequence[Option]) -> Questions[str]:
    notes = []
    for result in results:
        notes.append(_("OK: {name}", name=result.name) if result.ok else _("FAILED: {name}", name=result.name))
        notes += map(indented, result.lines)
        notes += [indented(joined(("!", notice.message), " ")) for notice in result.warnings]
    instruction = _("It works.") if all(result.ok for result in results) else _("The test failed.")
    return str((yield Pick(instruction, options, notes)))


def reconnect(bench: Bench, names: Sequence[str]) -> Questions[None]:
    """In the middle of a job: test an instrument, or find it on another port."""
    connections = bench.connections
    options = [
        Option(name, _("{instrument} on {port}", instrument=name, port=connections.settings[name].port))
        for name in names
    ]
    name = options[0].key if len(options) == 1 else (yield Pick(_("Which instrument?"), options))
    done, again, move = (
        Option("done", _("Back to the job")),
        Option("again", _("Connect and test")),
        Option("move", _("Choose another port")),
    )
    choice = yield Pick(_("What is to be done with {instrument}?", instrument=name), [again, move, done])
    port = None

    def test() -> Checked:
        connections.move(name, port or connections.settings[name].port)
        return check_instrument(bench, name)

    while choice != done.key:
        if choice == move.key:
            port = yield from ask_port(connections.settings[name].model)
        result = yield Work(_("Testing {instrument}.", instrument=name), test)
        choice = yield from show_test([result], [done, again, move] if result.ok else [again, move, done])
