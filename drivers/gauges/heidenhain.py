"""Heidenhain ND 281B and ND 287 displays."""

import re
from typing import Annotated

from pydantic import Field

from drivers.driver import Settings
from drivers.gauges.gauge import Gauge, probe_value
from drivers.links.link import Line, quoted
from procedures.core.messages import Message, _
from procedures.roundness.shapes import ProbeValue

_STX = b"\x02"
_READING = re.compile(r'([+-])(?=[ \d.]{10} )( *\d+\.\d+) ([ "?])(.)([ ASGD])')


class HeidenhainSettings(Settings):
    baud: Annotated[int, Field(ge=110, le=115200)]
    """It is set in the display's menu, and the factory's value is not known."""


class HeidenhainNd(Gauge):
    title = _("Heidenhain ND display")
    settings_type = HeidenhainSettings
    line = Line(9600, "7E2", flow="xon-xoff")

    def identify(self) -> str | Message:
        self.line_end = b"\r\n"
        return super().identify()

    def request(self) -> None:
        self.link.send(_STX)

    def parse(self, line: str) -> ProbeValue:
        if not (match := _READING.fullmatch(line)):
            raise self.link.garbled(line, _("a reading"))
        sign, digits, unit, _sorting, series = match.groups()
        if unit == "?":
            raise self.link.fault(_("It reports a fault."), _("Clear the message on its display, and check the probe."))
        if series in "SGD":
            raise self.link.fault(
                _("It shows a minimum, maximum or difference: {reply}.", reply=quoted(line)), _("Set it to ACTL.")
            )
        return probe_value(sign + digits.strip(), "in" if unit == '"' else "mm")
