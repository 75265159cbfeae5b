"""Questions about one instrument: its port, its settings, and whether it answers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from assistant.operations.check import Checked, check_instrument
from assistant.session.bench import Bench
from assistant.tui.widgets.form import FormField
from assistant.tui.widgets.questions import Fill, Pick, Questions, Work
from drivers.driver import is_visa
from drivers.links import serial_port
from drivers.registry import driver_of
from procedures.core.errors import SpindlewiseError
from procedures.guides.steps.requests import Option

_TYPE, _LOOK = "\0type", "\0look"
# The keys that an operator may have to set, with a label, a first value and a hint. Others are set in the file.
_ASKED = {
    "unit": ("Unit that the gauge shows", "mm", "mm or in"),
    "cable": ("Cable", "duplex", "duplex or simplex"),
    "feature": ("Feature to read", "1", "1 to 3"),
    "slot": ("Decoder's slot", "", "empty: find it"),
    "request": ("Request", "", r"such as ?\r"),
    "line_end": ("End of a reply", r"\r", r"\r, \n or \r\n"),
    "pattern": ("Pattern of a reply", r"([+-]\d+\.\d+)", "brackets round the number"),
}


def ask_port(model: str) -> Questions[str]:
    driver = driver_of(model)
    port = _LOOK if driver.line else _TYPE
    while port == _LOOK:
        found = [Option(each.name, f"{each.name}  {each.description}") for each in serial_port.serial_ports()]
        others = [Option(_TYPE, "Type a port or an address"), Option(_LOOK, "Look again")]
        notes = [] if found else ["No serial port was found. Plug the cable in, and look again."]
        port = yield Pick(f"Which port is the {driver.title} on?", [*found, *others], notes)
    if port != _TYPE:
        return port
    examples = ["COM3, /dev/ttyUSB0 or socket://192.168.1.30:4001"] if driver.line else []
    examples += ["TCPIP::192.168.1.20::INSTR or GPIB0::11::INSTR"] if driver.takes_visa else []
    typed = yield Fill(
        f"Type the port of the {driver.title}.",
        [FormField("port", "Port", wide=True)],
        [f"As in {each}" for each in examples],
    )
    return str(typed["port"])


def ask_instrument(model: str, check: Callable[[dict[str, Any]], object]) -> Questions[dict[str, Any]]:
    """Its table for the profile. `check` raises if the table will not do."""
    driver = driver_of(model)
    table: dict[str, Any] = {"model": model, "port": (yield from ask_port(model))}
    keys = driver.settings_type.model_fields
    entries = [
        FormField(key, label, first, hint, partial(_setting, key), optional=not first)
        for key, (label, first, hint) in _ASKED.items()
        if key in keys
    ]
    if driver.line and not (is_visa(table["port"]) and not table["port"].upper().startswith("ASRL")):
        entries.append(
            FormField("baud", "Baud", str(driver.line.baud), "as set on the instrument", partial(_setting, "baud"))
        )
        entries.append(FormField("framing", "Data bits, parity, stop bits", driver.line.framing))
    if entries:
        table |= {"request": ""} if "request" in keys else {}
        table |= yield Fill(f"Check the settings of the {driver.title}.", entries)
    check(table)
    return table


def _setting(key: str, text: str) -> str | int:
    if key in ("request", "line_end"):
        try:
            return text.encode("latin-1").decode("unicode_escape")
        except UnicodeError as error:
            raise SpindlewiseError(f"'{text}' cannot be sent.", r"Write control bytes as \r, \n or \x02.") from error
    return int(text) if key in ("baud", "slot", "feature") and text.isascii() and text.isdigit() else text


def show_test(results: Sequence[Checked], options: Sequence[Option]) -> Questions[str]:
    notes = []
    for each in results:
        notes += [f"{'OK' if each.ok else 'FAILED'}: {each.name}", *(f"  {line}" for line in each.lines)]
        notes += [f"  ! {notice.message}" for notice in each.warnings]
    return str((yield Pick("It works." if all(each.ok for each in results) else "The test failed.", options, notes)))


def reconnect(bench: Bench, names: Sequence[str]) -> Questions[None]:
    """In the middle of a job: test an instrument, or find it on another port."""
    connections = bench.connections
    options = [Option(name, f"{name} on {connections.settings[name].port}") for name in names]
    name = options[0].key if len(options) == 1 else (yield Pick("Which instrument?", options))
    done, again, move = (
        Option("done", "Back to the job"),
        Option("again", "Connect and test"),
        Option("move", "Choose another port"),
    )
    choice = yield Pick(f"What is to be done with {name}?", [again, move, done])
    port = None

    def test() -> Checked:
        connections.move(name, port or connections.settings[name].port)
        return check_instrument(bench, name)

    while choice != done.key:
        if choice == move.key:
            port = yield from ask_port(connections.settings[name].model)
        result = yield Work(f"Testing {name}.", test)
        choice = yield from show_test([result], [done, again, move] if result.ok else [again, move, done])
