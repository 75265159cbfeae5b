"""The Polytec OFV-5000. Its serial port carries settings only; the vibration is an analogue voltage."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from drivers.driver import Settings
from drivers.links.link import Line, quoted
from drivers.sensitivity import Sensitivity, parse_sensitivity
from drivers.vibrometers.vibrometer import Vibrometer
from procedures.core.messages import Message, _, ngettext

# LP marks a range with a narrower band. Its sensitivity is the same.
_RANGE = re.compile(r"(?P<size>\d+(\.\d+)?) ?(?P<unit>[mun]?m(/s)?/V)(?P<band> LP)?")
_FREQUENCY = re.compile(r"\d+(\.\d+)? ?k?Hz", re.IGNORECASE)
_HIGH_PASS, _LOW_PASS = "VeloFilter,0,HighPassRange", "VeloFilter,0,LowPassRange"
_FILTER_REPLY_S = 0.5
_DEVICES = {"velocity": "VeloDec", "displacement": "DisplDec"}


def _range(text: str) -> str:
    if not (match := _RANGE.fullmatch(text)):
        raise ValueError(_('It must be written as the controller shows it, as in "5mm/s/V".'))
    return match["size"] + match["unit"] + (match["band"] or "")


def _sensitivity(text: str) -> Sensitivity:
    return parse_sensitivity(text.removesuffix(" LP"))


class PolytecSettings(Settings):
    decoder: Literal["velocity", "displacement"] = "velocity"
    slot: Annotated[int, Field(ge=0, le=3)] | None = None
    range: Annotated[str, AfterValidator(_range)] | None = None
    full_signal: Annotated[int, Field(ge=1)] = 775
    least_signal: Annotated[float, Field(ge=0, le=1)] = 0.1


class Ofv5000(Vibrometer):
    title = "Polytec OFV-5000"
    settings_type = PolytecSettings
    settings: PolytecSettings
    line = Line(115200)
    output_limit_v = 10.0
    _reports_filters = False

    def identify(self) -> str | Message:
        self._write("Set,Interface,0,Echo,Off")
        self._write("Set,Interface,0,Acknowledge,Off")
        self.link.drain(0.1)
        # The controller's name is not documented, so it is known by how it answers for its range.
        name = self._ask("GetDevInfo,Controller,0,Name")
        self._decoder = f"{_DEVICES[self.settings.decoder]},{self._slot()}"
        if (wanted := self.settings.range) is not None:
            self._write(f"Set,{self._decoder},Range,{wanted}")
        if self.settings.decoder == "velocity":
            self._turn_high_pass_off()
        self.sensitivity()
        if self.settings.decoder != "velocity":
            return name
        return _("{controller}, decoder {decoder}", controller=name, decoder=self._ask(f"Get,{self._decoder},Name"))

    def sensitivity(self) -> Sensitivity:
        reply = self._ask(f"Get,{self._decoder},Range")
        if not (match := _RANGE.fullmatch(reply)) or not float(match["size"]):
            raise self.link.garbled(reply, _("the range of an OFV-5000"))
        found, wanted = _sensitivity(reply), self.settings.range
        if wanted is not None and _sensitivity(wanted) != found:
            remedy = _("Try again, which sets it. If that fails, give the profile a range that this decoder has.")
            raise self.link.fault(_("Its range is {reply}, not {wanted}.", reply=quoted(reply), wanted=wanted), remedy)
        self.state["range"] = reply
        if self._reports_filters:
            self._check_filters()
        return found

    def signal_share(self) -> float:
        share = self.number(self._ask("Get,SignalLevel,0,Value")) / self.settings.full_signal
        self.state["signal"] = f"{100 * share:.0f} %"
        if share < self.settings.least_signal:
            remedy = _("Clear the beam, wipe the lens and the spot, and focus again.")
            raise self.link.fault(_("The laser signal is lost: {percent:.0f} % of full.", percent=100 * share), remedy)
        return share

    def _turn_high_pass_off(self) -> None:
        """At 100 Hz that filter takes away most of the first order of any spindle under 6000 rpm."""
        self._write(f"Set,{_HIGH_PASS},Off")
        self.link.drain()
        # What a controller with no filters answers is not known, so it may stay silent.
        self._write(f"Get,{_HIGH_PASS}")
        self._reports_filters = self.link.hears_within(_FILTER_REPLY_S)
        self.link.drain()

    def _check_filters(self) -> None:
        if _FREQUENCY.fullmatch(high_pass := self._ask(f"Get,{_HIGH_PASS}")):
            remedy = _("Try again, which turns it off. If that fails, turn it off at the controller.")
            raise self.link.fault(_("Its high-pass filter is at {reply}.", reply=quoted(high_pass)), remedy)
        # The low pass is left on, since it keeps noise from aliasing in a digitiser with no filter of its own.
        self.state |= {"high pass": high_pass, "low pass": self._ask(f"Get,{_LOW_PASS}")}

    def _slot(self) -> int:
        if self.settings.slot is not None or self.settings.decoder != "velocity":
            return self.settings.slot or 0
        filled = []
        for slot in (0, 1):
            ranges = self._ask(f"GetDevInfo,VeloDec,{slot},Range")
            if "/V" in ranges:
                filled.append(slot)
            elif ranges != "Not Available":
                raise self.link.garbled(ranges, _("the ranges of an OFV-5000"))
        if len(filled) != 1:
            # The wrong decoder's range would scale every reading wrongly.
            remedy = _("Give the profile the slot of the decoder whose output is wired to the digitiser.")
            cause = ngettext(
                "It has {count} velocity decoder in slots 0 and 1.",
                "It has {count} velocity decoders in slots 0 and 1.",
                len(filled),
            )
            raise self.link.fault(cause, remedy)
        return filled[0]

    def _write(self, command: str) -> None:
        self.link.send(command.encode() + b"\n")

    def _ask(self, query: str) -> str:
        self.link.discard()
        self._write(query)
        return self.link.read_line(b"\n").strip()
