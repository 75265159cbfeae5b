"""VISA over VXI-11, over a serial port and through a Prologix adapter, and a LAN instrument that is off."""

import errno
import socket
import sys
from contextlib import ExitStack, closing, contextmanager

import pytest
import pyvisa
from serial.urlhandler import protocol_socket

from assistant.operations.emulate import open_workshop
from drivers.driver import Driver
from drivers.links.link import Endpoint
from drivers.links.visa import VisaLink
from simulators.emulators.srs import SrsEmulator
from tests.support.clock import skipping_sleeps
from tests.support.emulated import FRONT, emulated, impatient, once
from tests.support.instruments import connect, fault, identify, measured_um, true_um

LAN_PORTS = ["TCPIP::127.0.0.1,{}::INSTR", "TCPIP::127.0.0.1::{}::SOCKET", "PRLGX-TCPIP::127.0.0.1,{}::10::INSTR"]


@pytest.fixture(autouse=True)
def clock():
    with skipping_sleeps() as skipping:
        yield skipping


@pytest.fixture
def workshop():
    with open_workshop(None, 0) as opened:
        yield opened


@pytest.mark.parametrize(
    ("model", "over"),
    [
        ("rigol-ds1000z", "vxi11"),
        ("rigol-dho", "vxi11"),
        ("keysight-infiniivision", "vxi11"),
        ("keysight-35670a", "vxi11"),
        ("keysight-35670a", "prologix"),
        ("keysight-35670a", "prologix-pty"),
        ("srs-sr785", "prologix"),
        ("srs-sr785", "prologix-pty"),
    ],
)
def test_a_measurement_is_true(model, over):
    with emulated(model, over={model: over}) as (workshop, bench):
        assert measured_um(bench) == true_um(workshop)
        assert workshop.servers[model].emulator.rejected == []


@pytest.mark.parametrize("over", ["vxi11", "prologix"])
def test_a_lost_reply_is_a_fault_and_the_next_try_works(over):
    with emulated("keysight-35670a", over={"keysight-35670a": over}, change=impatient) as (workshop, bench):
        workshop.servers["keysight-35670a"].spoil = once(lambda _: b"", lambda reply: reply.startswith(b"#"))
        with fault("No reply"):
            bench.measure(FRONT, 0)
        assert measured_um(bench) == true_um(workshop)


def test_a_vxi11_device_clear_throws_away_an_unread_reply(workshop):
    port = workshop.serve("rigol-dho", "vxi11").port
    with pyvisa.ResourceManager("@py").open_resource(port, timeout=200) as scope:
        scope.write("*IDN?")
        assert scope.read_bytes(5) == b"RIGOL"
        scope.clear()
        with pytest.raises(pyvisa.VisaIOError, match="TMO"):
            scope.read()


def test_a_device_name_that_a_vxi11_instrument_does_not_have(workshop):
    with fault("refused the link"):
        identify("rigol-dho", workshop.serve("rigol-dho", "vxi11").port.replace("::INSTR", "::gpib0,7::INSTR"))


@contextmanager
def silent_port():
    """Linux drops calls to a port whose queue is full, so it is as silent as an instrument that is off."""
    with ExitStack() as stack:
        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0), backlog=0))
        stack.enter_context(socket.create_connection(listener.getsockname()))
        yield listener.getsockname()[1]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse the call")
@pytest.mark.parametrize("port", LAN_PORTS)
def test_a_lan_instrument_that_is_off(port):
    with silent_port() as number, fault(r"Nothing answers at this address\. Check that the instrument is on"):
        identify("rigol-dho", port.format(number), timeout_s=0.2)


@pytest.mark.parametrize("port", LAN_PORTS)
def test_a_lan_address_where_nothing_listens(port):
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with fault("Nothing listens"):
            identify("rigol-dho", port.format(held.getsockname()[1]))


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        (OSError(errno.EHOSTUNREACH, "No route to host"), "Nothing answers"),
        (TimeoutError("timed out"), "Nothing answers"),
        (socket.gaierror(socket.EAI_NONAME, "Name or service not known"), "host name is not known"),
    ],
)
@pytest.mark.parametrize(
    ("model", "port"), [("rigol-dho", "TCPIP::127.0.0.1::9::SOCKET"), ("mahr-c1202", "socket://127.0.0.1:9")]
)
def test_what_the_system_says_of_the_network_is_put_in_words(error, cause, model, port, monkeypatch):
    def fail(*_arguments, **_keys):
        raise error

    monkeypatch.setattr("socket.socket.connect_ex", fail)
    monkeypatch.setattr("socket.create_connection", fail)
    with fault(cause):
        identify(model, port)


def serial_analyzer(workshop):
    return f"ASRL{workshop.serve('srs-sr785', 'socket', SrsEmulator(workshop.rig, 'SR785', serial=True)).port}::INSTR"


def test_a_visa_serial_port_is_configured_only_when_it_is_opened(workshop, monkeypatch):
    configured = []
    with connect("srs-sr785", serial_analyzer(workshop)) as connections, connections.use("it", Driver) as analyzer:
        monkeypatch.setattr(protocol_socket.Serial, "_reconfigure_port", lambda _port: configured.append(True))
        assert "SR785" in analyzer.identify()
    assert configured == []


@pytest.mark.parametrize("line", ["dtr", "rts"])
def test_a_visa_serial_port_takes_its_control_lines(line, workshop, monkeypatch):
    states = []
    monkeypatch.setattr(
        protocol_socket.Serial, f"_update_{line}_state", lambda port: states.append(getattr(port, line))
    )
    identify("srs-sr785", serial_analyzer(workshop), **{line: False})
    assert states[-1] is False


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_visa_serial_port_with_no_control_lines_says_so(workshop):
    with fault("cannot turn DTR or RTS off"):
        identify("srs-sr780", workshop.serve("srs-sr780", "visa-pty").port, dtr=False)


def test_a_prologix_adapter_with_nothing_at_the_gpib_address(workshop):
    port = workshop.serve("keysight-35670a", "prologix").port
    with fault("No reply .* GPIB address is 11"):
        identify("keysight-35670a", port.replace("::10::", "::11::"))


def test_something_else_where_a_prologix_adapter_should_be(workshop):
    with fault("No Prologix adapter answers"):
        identify("keysight-35670a", f"PRLGX-TCPIP::127.0.0.1,{workshop.serve('rigol-dho').number}::10::INSTR")


@pytest.mark.parametrize("port", ["PRLGX-ASRL::COM7::INTFC", "PRLGX-ASRL::COM7::31::INSTR", "PRLGX::COM7::10::INSTR"])
def test_a_prologix_port_that_is_written_wrongly(port):
    with fault("PRLGX-ASRL::COM7::10::INSTR"):
        identify("keysight-35670a", port)


def test_a_prologix_adapter_passes_a_plus_sign_and_is_asked_again_for_a_slow_reply(workshop, clock):
    server = workshop.serve("keysight-35670a", "prologix")
    server.spoil = once(lambda reply: server.send_later(reply, 10))
    with closing(VisaLink(Endpoint("it", server.port, 60, watch=lambda: clock.sleep(1)), vendor=False)) as link:
        link.send(b"NO+SUCH\n")
        link.send(b"*IDN?\n")
        assert "35670A" in link.read_line(b"\n")
    assert server.emulator.rejected == ["NO+SUCH: undefined header"]
