"""An SCPI parser: short and long forms, the header tree, an error queue, and blocks."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from simulators.emulators.emulator import Emulator, RejectedError, require
from simulators.emulators.rig import Rig

Handler = Callable[..., str | bytes | None]


@dataclass(frozen=True)
class Between:
    least: float
    most: float


SWITCH = {"0": False, "1": True, "OFF": False, "ON": True}


@cache
def _header_pattern(header: str) -> re.Pattern[str]:
    """`[SENSe:]VOLTage#:RANGe`: capitals are the short form, brackets are optional, and # is a number."""
    pattern = re.sub(r"([A-Z]+)([a-z]+)", r"\1(?:\2)?", re.sub(r"([*?])", r"\\\1", header))
    return re.compile(pattern.replace("[", "(?:").replace("]", ")?").replace("#", r"(\d?)"), re.IGNORECASE)


def choice(text: str, choices: Collection[str]) -> str:
    """The short form of the one that is meant."""
    for option in choices:
        if _header_pattern(option).fullmatch(text):
            return re.sub("[a-z]", "", option)
    raise RejectedError(f"{text} is not one of {', '.join(choices)}")


def block(payload: bytes, digits: int) -> bytes:
    return f"#{digits}{len(payload):0{digits}d}".encode() + payload


class ScpiEmulator(Emulator):
    command_end = rb"\r?\n"

    def __init__(self, rig: Rig, identity: str) -> None:
        super().__init__(rig)
        self.errors: list[str] = []
        self.state: dict[Any, Any] = {}
        self._handlers: list[tuple[re.Pattern[str], Handler]] = []
        self.on("*IDN?", lambda: identity)
        self.on("*CLS", self.clear_status)
        self.on("SYSTem:ERRor?", lambda: self.errors.pop(0) if self.errors else '+0,"No error"')

    def clear_status(self) -> None:
        self.errors.clear()

    def on(self, header: str, handler: Handler) -> None:
        """The handler is given the header's numbers, then the argument if there is one. The latest one counts."""
        self._handlers.insert(0, (_header_pattern(header), handler))

    def setting(self, header: str, name: str, allowed: Between | Collection[str], first: Any, count: int = 0) -> None:
        """Kept in `state` under `name`, or under (name, n) for n up to `count`. It can be asked for too."""
        keys: list[Any] = [(name, n) for n in range(1, count + 1)] or [name]
        self.state.update(dict.fromkeys(keys, first))

        def store(*arguments: Any) -> None:
            *numbers, text = arguments
            key = (name, *numbers) if count else name
            require(key in keys, "no such channel")
            if isinstance(allowed, Between):
                require(allowed.least <= float(text) <= allowed.most, "out of range")
                self.state[key] = float(text)
            else:
                self.state[key] = allowed[text.upper()] if isinstance(allowed, dict) else choice(text, allowed)

        def recall(*numbers: int) -> str:
            value = self.state[(name, *numbers) if numbers else name]
            if isinstance(allowed, dict):
                return str(next(text for text, meaning in allowed.items() if meaning == value))
            return f"{value:+.6E}" if isinstance(allowed, Between) else str(value)

        self.on(header, store)
        self.on(f"{header}?", recall)

    def obey(self, command: str) -> bytes:
        replies, branch = [], ""
        for part in filter(None, map(str.strip, command.split(";"))):
            header, _, argument = part.partition(" ")
            if not header.startswith("*"):
                header = header[1:] if header.startswith(":") else branch + header
                branch = header[: header.rfind(":") + 1]
            if (reply := self._dispatch(header, argument.strip())) is not None:
                replies.append(reply.encode() if isinstance(reply, str) else reply)
        return b";".join(replies) + b"\n" if replies else b""

    def refuse(self, command: str, reason: str) -> bytes:
        self.errors.append(f'-100,"{reason}"')
        return b""

    def _dispatch(self, header: str, argument: str) -> str | bytes | None:
        for pattern, handler in self._handlers:
            if match := pattern.fullmatch(header):
                arguments: list[int | str] = [int(number or 1) for number in match.groups()]
                try:
                    return handler(*arguments, *([argument] if argument else []))
                except TypeError as error:
                    raise RejectedError("wrong number of parameters") from error
        raise RejectedError("undefined header")
