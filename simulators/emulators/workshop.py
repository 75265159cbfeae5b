"""One simulated machine with emulated instruments round it."""

from typing import Any, Self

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

    def serve(self, model: str, transport: Transport | None = None, emulator: Emulator | None = None) -> Server:
        emulated = EMULATED[model]
        server = Server(emulator or emulated.make(self.rig), transport or emulated.transport)
        self.servers[model], self.tables[model] = server, {"model": model, "port": server.port, **emulated.keys}
        return server

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for server in (self.hands, *self.servers.values()):
            server.close()
