"""An emulator rejects what its instrument would."""

import pytest

from drivers.registry import MODELS
from simulators.drawing import draw_head
from simulators.emulators.catalogue import EMULATED
from simulators.emulators.rig import Rig
from simulators.machine import SimulatedMachine


def make(model):
    return EMULATED[model].make(Rig(SimulatedMachine(draw_head("boring-head", 0), 0, "against-rotation")))


def test_every_model_has_one():
    assert {*EMULATED, "sound-card"} == set(MODELS)


@pytest.mark.parametrize(
    ("model", "sound", "unsound", "reply"),
    [
        ("rigol-ds1000z", b":RUN\n:ACQ:MDEP 30000\n", b":ACQ:MDEP 120000\n", b""),
        ("rigol-ds1000z", b":STOP\n", b":ACQ:MDEP 30000\n", b""),
        ("rigol-ds1000z", b":RUN\n:ACQ:TYPE NORM\n:WAV:MODE RAW\n", b":WAV:DATA?\n", b""),
        ("rigol-dho", b":channel4:scale 1\n", b":CHAN5:SCAL 1\n", b""),
        ("rigol-dho", b":CHAN1:SCAL 1;OFFS 0\n", b":CHAN1:SCAL 1;RUN\n", b""),
        ("rigol-dho", b":CHANNEL1:DISP ON\n", b":CHANN1:DISP ON\n", b""),
        ("rigol-dho", b":TIM:ROLL 0\n", b":TIM:ROLL OFF\n", b""),
        ("rigol-ds1000z", b":CHAN1:INV 0\n", b":TIM:ROLL 0\n", b""),
        ("keysight-infiniivision", b":WAV:POIN 1000\n", b":WAV:POIN 1234\n", b""),
        ("keysight-infiniivision", b"*CLS\n", b":WAV:DATA?\n", b""),
        ("keysight-35670a", b"FREQ:RES 800\n", b"FREQ:RES 1600\n", b""),
        ("keysight-35670a", b"CALC1:FEED 'XFR:POW 1'\n", b"CALC1:FEED 'XFR:POW 2'\n", b""),
        ("srs-sr785", b"favn 2, 2\n", b"FAVN 2,1\n", b""),
        ("srs-sr785", b"FSPN ? 0\n", b"FSPN? 2\n", b""),
        ("srs-sr785", b"UNDB 0,0\n", b"UNIT 0,0\n", b""),
        ("srs-sr780", b"UNIT 0,0\r", b"UNDB 0,0\r", b""),
        ("srs-sr780", b"*CLS\n", b"*CLS;" * 60 + b"\n", b""),
        ("dataq-di1100", b"srate 1500\r", b"dec 1\r", b""),
        ("dataq-di2108", b"slist 0 7\r", b"slist 2 1\r", b""),
        ("dataq-di2108", b"slist 0 1\r", b"slist 0 257\r", b""),
        ("polytec-ofv5000", b"Set,VeloDec,1,Range,5mm/s/V\n", b"Set,VeloDec,1,Range,125mm/s/V\n", b""),
        ("sylvac-opto", b"?\r", b"READ\r", b"ERR1\r"),
        ("mitutoyo-it007r", b"1", b"1", b""),
        ("mahr-c1202", b"M3?\r", b"M4?\r", b""),
        ("heidenhain-nd", b"\x02", b"?", b"\x15"),
        ("line-gauge", b"M0\r\n", b"M9\r\n", b"ER,M9,00\r\n"),
    ],
)
def test_it_rejects(model, sound, unsound, reply):
    emulator = make(model)
    emulator.receive(sound)
    assert emulator.rejected == []
    assert emulator.receive(unsound) == reply
    assert len(emulator.rejected) == 1


def test_an_srs_answers_only_on_the_interface_that_it_was_told():
    analyzer = make("srs-sr780")
    assert analyzer.receive(b"*IDN?\n") == b""
    assert analyzer.receive(b"OUTX 1;*ESR?;*ESR?\n") == b"128\r0\r"


def test_an_scpi_error_waits_in_the_queue():
    replies = make("rigol-dho").receive(b":NONSENSE\n:SYST:ERR?\n:SYST:ERR?\n").splitlines()
    assert [int(reply.split(b",")[0]) < 0 for reply in replies] == [True, False]
