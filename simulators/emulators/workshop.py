"""One simulated machine with emulated instruments round it."""

from typing import Any, Self

from simulators.emulators import sound_card
from simulators.emulators.catalogue import EMULATED
from simulators.emulators.emulator import Emulator, RejectedError
from simulators.emulators.rig import Rig
from simulators.emulators.serving import Server, Transport
from simulators.hands import DONE, Hands
from simulators.machine import SimulatedMachine


class _HandsListener(Emulator):
    command_end = rb"\n"

    def obey(self, command: str) -> bytes:
        try:
            self.rig.act(Hands.from_line(command.encode("latin-1")))
        except (TypeError, ArithmeticError) as error:
            raise RejectedError(str(error)) from error
        return DONE

    def refuse(self, command: str, reason: str) -> bytes:
        return f"{reason}\n".encode()


class Workshop:
    def __init__(self, machine: SimulatedMachine) -> None:
        self.rig = Rig(machine)
        self.hands = Server(_HandsListener(self.rig), "socket")
        self.servers: dict[str, Server] = {}
        self.tables: dict[str, dict[str, Any]] = {}
        """For the profile's [instruments], by model."""
        self.sound_card: sound_card.SoundCardEmulator | None = None

    def serve(self, model: str, transport: Transport | None = None, emulator: Emulator | None = None) -> Server:
        emulated = EMULATED[model]
        server = Server(emulator or emulated.make(self.rig), transport or emulated.transport)
        self.servers[model], self.tables[model] = server, {"model": model, "port": server.port, **emulated.keys}
        return server

    def plug_in_sound_card(self, **options: Any) -> sound_card.SoundCardEmulator:
        self.sound_card = sound_card.SoundCardEmulator(self.rig, **options)
        self.tables["sound-card"] = {
            "model": "sound-card",
            "port": sound_card.NAME,
            "full_scale_v": sound_card.FULL_SCALE_V,
            "high_pass_hz": sound_card.HIGH_PASS_HZ,
        }
        return self.sound_card

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for server in (self.hands, *self.servers.values()):
            server.close()
        if self.sound_card is not None:
            self.sound_card.close()
