"""Byte for byte, with the scalings that the makers' manuals give."""

import math
import struct

import numpy as np
import pytest

from drivers.digitisers import dataq
from drivers.digitisers.digitiser import Input, Span
from drivers.sensitivity import Sensitivity, parse_sensitivity
from procedures.core.errors import SpindlewiseError
from tests.support.conversation import conversation, lines

LAN, GPIB = "TCPIP::scope::INSTR", "GPIB0::10::INSTR"
NO_ERROR = (b":SYST:ERR?\n", b'0,"No error"\n')


def quiet(_):
    pass


def confirmed(*commands):
    return [step for command in lines(*commands) for step in (command, (b"*OPC?\n", b"1\n"))]


def rigol_script(identity, scale, depth, form, rate, preamble, data, states=(b"STOP", b"WAIT", b"TD", b"STOP")):
    polls = [
        step for state in states for step in [(b":TRIG:STAT?\n", state + b"\n"), *[b":TFOR\n"] * (state == b"WAIT")]
    ]
    is_dho, reported_depth = b"DHO" in identity, (b":ACQ:MDEP?\n", f"{depth:.4E}\n".encode())
    return [
        (b"*IDN?\n", identity),
        *(confirmed(":TIM:ROLL 0", ":CHAN1:POS 0") if is_dho else ()),
        *confirmed("*CLS", ":RUN", ":TIM:MODE MAIN", ":ACQ:TYPE NORM"),
        *confirmed(":CHAN1:DISP 1", ":CHAN1:PROB 1", ":CHAN1:INV 0", ":CHAN1:COUP AC", ":CHAN1:SCAL 1"),
        *confirmed(":CHAN1:OFFS 0", ":CHAN2:DISP 0", f":TIM:MAIN:SCAL {scale}", ":TIM:MAIN:OFFS 0"),
        NO_ERROR,
        *confirmed(f":ACQ:MDEP {depth}"),
        reported_depth,
        *(confirmed(":WAV:MODE NORM", ":WAV:MODE RAW") if is_dho else ()),
        b":SING\n",
        *polls,
        (b":ACQ:SRAT?\n", rate),
        reported_depth,
        *confirmed(":WAV:SOUR CHAN1", ":WAV:MODE RAW", f":WAV:FORM {form}", ":WAV:STAR 1", f":WAV:STOP {depth}"),
        (b":WAV:PRE?\n", preamble),
        (b":WAV:DATA?\n", data),
    ]


def ds1000z_script(data, **changes):
    preamble = b"0,2,12000,1,1.000000e-06,-6.000000e-03,0,4.000000e-02,-75,127\n"
    return rigol_script(
        b"RIGOL TECHNOLOGIES,DS1202Z-E,1,2\n", 0.001, 12000, "BYTE", b"1e6\n", preamble, data, **changes
    )


def acquire(model, script, ranges_v, span, port=LAN):
    with conversation(model, script, port) as driver:
        driver.identify()
        return driver.acquire(ranges_v, span, quiet)


def rigol(model, script):
    return acquire(model, script, {Input(1, "ac"): 4.0}, Span(0.001, 10))


@pytest.mark.parametrize("end", [b"\n", b""])
def test_ds1000z_with_terminators_inside_its_block(end):
    capture = rigol("rigol-ds1000z", ds1000z_script(b"#9000012000" + bytes([10, 13, 152]) * 4000 + end))
    assert capture.rate_hz == 1e6
    assert capture.volts[0][:3] == pytest.approx([-1.68, -1.56, 4.0])


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"#9000012000" + bytes(11999) + b"\n", "not as long as it announced"),
        (b"#9000012000" + bytes(12001) + b"\n", "not as long as it announced"),
        (b"#9000012000" + bytes(500), "broke off"),
        (b"#9000001200" + bytes(1200) + b"\n", "sent 1200 of 12000"),
        (b"#9999999999", "not the start of the data"),
        (b"1.5\n", "not the start of the data"),
    ],
)
def test_a_spoilt_block_is_refused(data, cause):
    with pytest.raises(SpindlewiseError, match=cause):
        rigol("rigol-ds1000z", ds1000z_script(data))


def test_a_rigol_that_never_starts_does_not_give_its_old_record():
    with pytest.raises(SpindlewiseError, match="did not end"):
        rigol("rigol-ds1000z", ds1000z_script(b"", states=[b"STOP"] * 50))


@pytest.mark.parametrize("depth", [b"AUTO\n", b"6000\n"])
def test_a_rigol_that_keeps_a_shallower_depth_is_refused(depth):
    script = [(step[0], depth) if step[0] == b":ACQ:MDEP?\n" else step for step in ds1000z_script(b"")]
    with pytest.raises(SpindlewiseError, match="did not take the memory depth"):
        rigol("rigol-ds1000z", script)


def test_dho_words_are_little_endian_and_unsigned():
    preamble = b"1,2,10000,1,1.000000E-6,-5.000000E-3,0.000000E-12,1.000000E-04,0,32768\n"
    data = b"#9000020000" + b"\x10\xa7\xf0\x58" * 5000 + b"\n"
    script = rigol_script(b"RIGOL TECHNOLOGIES,DHO802,1,2\n", 0.001, 10000, "WORD", b"1.0E+6\n", preamble, data)
    assert rigol("rigol-dho", script).volts[0][:2] == pytest.approx([1.0, -1.0])


def test_a_ds1000z_on_usb_is_read_in_small_pieces():
    with conversation("rigol-ds1000z", ds1000z_script(b"")[:1], "USB0::0x1AB1::0x04CE::X::INSTR") as scope:
        scope.identify()
        assert (scope.link.largest_read, scope.channels) == (52, 2)


def infiniivision(codes):
    script = [
        (b"*IDN?\n", b"AGILENT TECHNOLOGIES,DSO-X 2002A,1,2\n"),
        *lines(":CHAN2:IMPEDANCE ONEMEG", "*CLS", ":CHAN2:DISPLAY 1", ":CHAN2:PROBE 1", ":CHAN2:INVERT 0"),
        *lines(":CHAN2:COUPLING DC", ":CHAN2:SCALE 2", ":CHAN2:OFFSET 0"),
        *lines(":TIMEBASE:MODE MAIN", ":TIMEBASE:RANGE 0.02", ":TIMEBASE:POSITION 0", ":TRIGGER:SWEEP AUTO"),
        *lines(":TRIGGER:SOURCE CHANNEL2", ":TRIGGER:LEVEL 1.5", ":ACQUIRE:MODE RTIME", ":ACQUIRE:TYPE HRES"),
        NO_ERROR,
        b":DIGITIZE\n",
        (b"*OPC?\n", b"+1\n"),
        *lines(":WAV:SOUR CHAN2", ":WAV:FORM WORD", ":WAVEFORM:UNSIGNED 1", ":WAVEFORM:BYTEORDER LSBFIRST"),
        *lines(":WAVEFORM:POINTS:MODE RAW", ":WAVEFORM:POINTS 5000"),
        (b":WAVEFORM:PREAMBLE?\n", b"+1,+3,+4,+1,+1.0E-03,-5.0E-01,+0,+1.0E-04,+2.5E-01,+32768\n"),
        (b":WAV:DATA?\n", b"#800000008" + struct.pack("<4H", *codes) + b"\n"),
    ]
    return acquire("keysight-infiniivision", script, {Input(2, pulses=True): 8.0}, Span(0.001, 20))


def test_infiniivision_origin_is_in_volts_and_clipped_codes_are_full():
    capture = infiniivision([32768, 42768, 1, 0xFFFF])
    assert capture.rate_hz == pytest.approx(1000)
    assert capture.volts[0] == pytest.approx([0.25, 1.25, -8, 8])


def test_infiniivision_holes_are_refused():
    with pytest.raises(SpindlewiseError, match="holes"):
        infiniivision([32768, 0, 5, 5])


@pytest.mark.parametrize(
    ("number", "range_v", "word", "decimation"),
    [("2108", 10.0, 1, True), ("4108", 2.0, 513, True), ("1100", 10.0, 1, False)],
)
def test_dataq(number, range_v, word, decimation, monkeypatch):
    monkeypatch.setattr(dataq, "share_of_rate", lambda *_: 1.0)
    settings = ["encode 0", "slist 0 0", f"slist 1 {word}", "srate 6000", *["dec 1", "deca 1"] * decimation, "ps 0"]
    digital = 3 * (number == "1100")
    script = [
        (b"stop\r", b"\x01\x02\x03stop\r"),
        (b"info 0\r", b"info 0 DATAQ\r"),
        (b"info 1\r", f"\0info 1 {number}\r".encode()),
        (b"info 6\r", b"info 6 12345678\r"),
        (b"info 2\r", b"info 2 65\r"),
        *[(f"{each}\r".encode(),) * 2 for each in settings],
        (b"start\r", bytes([digital, 0x10, 0, 0x40, digital, 0xF0, 0, 0]) * 3000),
        (b"stop\r", b"\r\0stop\r"),
    ]
    capture = acquire(f"dataq-di{number}", script, {Input(1): 10.0, Input(2): range_v}, Span(0.01, 20), "COM4")
    assert capture.rate_hz == 10_000
    assert [list(volts[:2]) for volts in capture.volts] == [[1.25, -1.25], [range_v / 2, 0]]


def srs_set_up(model, serial, span, lines_code):
    end = b"\r" if serial else b"\n"
    spans = f"DFMT 1;DISP 0,1;DISP 1,1;FBAS 2,1;FSPN 2,{span};FSTR 2,0;FLIN 2,{lines_code}"
    ranging = "A2RG 0;I2AR 0;A2RG 1"
    tried, settings = {
        "SR785": (("IAOM 0", "I2AW 0", "EU2M 0"), f"MGRP 2,0;LINK 1;ISRC 0;{spans};I2MD 0;I2CP 2;I2AF 1;{ranging}"),
        "SR780": (("LINK 1",), f"MGRP 2,0;ISRC 0;IAOM 0;{spans};I2MD 0;I2CP 2;I2AF 1;I2AW 0;EU2M 0;{ranging}"),
    }[model]
    return end, [
        b"OUTX 1\n" if serial else b"OUTX 0\n",
        (b"*IDN?\n", f"Stanford_Research_Systems,{model},s/n31624,ver116".encode() + end),
        *lines(*tried),
        (b"*ESR?\n", b"32" + end),
        *lines(settings),
        (b"FSPN? 0\n", f"{span}".encode() + end),
    ]


@pytest.mark.parametrize(
    ("model", "port", "shows", "unit"),
    [
        ("SR785", "COM1", ["MEAS 0,4;VIEW 0,3;UNDB 0,0;UNPK 0,1", "MEAS 1,5;VIEW 1,3;UNDB 1,0;UNPK 1,1"], b"Vpk"),
        ("SR780", GPIB, ["MEAS 0,2;VIEW 0,3;UNIT 0,0", "MEAS 1,3;VIEW 1,3;UNIT 1,0"], b"0"),
    ],
)
def test_srs_time_record_is_taken_again_after_the_range_has_changed(model, port, shows, unit):
    end, script = srs_set_up(model, port != GPIB, 51200, 3 if port == GPIB else 2)
    script += [*lines("FAVG 2,0", *shows), (b"*ESR?\n", b"128" + end)]
    for status in (b"4096", b"512"):
        script += [b"*CLS;STRT\n", (b"DSPS?\n", b"1" + end), (b"DSPS?\n", b"256" + end), b"PAUS\n"]
        script += [(b"INPS?\n", status + end)]
    record_s = (800 if port == GPIB else 400) / 51200
    script += [(b"UNIT? 1\n" if model == "SR785" else b"EU2M?\n", unit + end)]
    script += [(b"DSPN? 1\n", b"4" + end), (b"DSPY? 1\n", b"1.2e-05,-1,0, 2" + end)]
    script += [(b"DBIN? 0,0\n", b"0" + end), (b"DBIN? 0,3\n", f"{0.75 * record_s}".encode() + end)]
    capture = acquire(f"srs-{model.lower()}", script, {Input(2, "iepe"): math.inf}, Span(1 / 4000, 1), port)
    assert capture.rate_hz == pytest.approx(4 / record_s)
    assert list(capture.volts[0]) == [1.2e-5, -1, 0, 2]


@pytest.mark.parametrize(
    ("model", "average", "units", "unit"), [("SR785", 2, "UNDB 0,0;UNPK 0,1", b"Vpk"), ("SR780", 1, "UNIT 0,0", b"0")]
)
def test_srs_spectrum(model, average, units, unit):
    end, script = srs_set_up(model, True, 800, 2)
    script += lines(f"FWIN 2,1;FAVG 2,1;FAVM 2,{average};FAVT 2,0;FAVN 2,4", f"MEAS 0,1;VIEW 0,1;{units}", "PSDU 0,0")
    script += [(b"*ESR?\n", b"0\r"), b"*CLS;STRT\n", (b"DSPS?\n", b"1\r"), (b"DSPS?\n", b"2\r"), b"PAUS\n"]
    script += [(b"INPS?\n", b"2\r"), (b"UNIT? 0\n" if model == "SR785" else b"EU2M?\n", unit + end)]
    script += [(b"DSPN? 0\n", b"401\r")]
    script += [(b"DSPY? 0\n", b",".join(b"%de-3" % line for line in range(401)) + end)]
    with conversation(f"srs-{model.lower()}", script) as analyzer:
        analyzer.identify()
        hz, volts = analyzer.spectrum(Input(2, "iepe"), 60 / 8000, quiet)
    assert (hz[100], volts[100]) == (200, 0.1)


def floats(*values):
    return b"#2%d" % (4 * len(values)) + struct.pack(f">{len(values)}f", *values) + b"\n"


def time_record_of_35670a(values):
    script = [
        (b"*IDN?\n", b"HEWLETT-PACKARD,35670A,1,2\n"),
        *lines("*CLS", "INST:SEL FFT", "INP2 ON", "SENS:REJ:STAT OFF", "INP1:COUP AC"),
        *lines("INP1:FILTER 1", "INP1:FILTER:AWE 0", "SENS:VOLT1:RANG:UNIT:USER 0", "SENS:VOLT1:DC:RANG:AUTO OFF"),
        *lines("SENS:VOLT1:DC:RANGE 3 VPK", "FREQ:SPAN 800", "FREQ:START 0", "FREQ:RES 800"),
        *lines("AVER:STAT 1", "AVER:TYPE RMS", "AVER:COUN 1", "AVER:TCON FREEZE"),
        (b"FREQ:SPAN?\n", b"+8.0E+02\n"),
        *lines("CALC1:FEED 'XTIM:VOLT 1'", "CALC1:MATH:STAT OFF", "CALC1:FORM REAL", 'CALC1:UNIT:VOLT "V"'),
        *lines("CALC1:UNIT:AMPL PEAK", "FORM:DATA REAL,32"),
        (b":SYST:ERR?\n", b'+0,"No error"\n'),
        *lines("*CLS", "*ESE 1", "ABOR;INIT:IMM;*OPC"),
        # Channel 1 is over half its range, and only channel 2, which is not in use, is overloaded.
        (b"STAT:QUES:VOLT:COND?\n", b"+770\n"),
        (b"*STB?\n", b"+16\n"),
        (b"STAT:QUES:VOLT:COND?\n", b"+0\n"),
        (b"*STB?\n", b"+32\n"),
        (b"*ESR?\n", b"+1\n"),
        (b"CALC1:DATA?\n", floats(*values)),
        (b"CALC1:X:DATA?\n", floats(0, 0.25, 0.5, 0.75, 1, 1.25)),
    ]
    return acquire("keysight-35670a", script, {Input(1, "ac"): 3.0}, Span(1 / 60, 20), GPIB)


def test_35670a_floats_are_big_endian_and_its_axis_is_cut():
    capture = time_record_of_35670a([1.5, -2, 0, 0.25])
    assert (capture.rate_hz, list(capture.volts[0])) == (4, [1.5, -2, 0, 0.25])


@pytest.mark.parametrize("invalid", [-3.4e38, np.nan])
def test_35670a_invalid_points_are_refused(invalid):
    with pytest.raises(SpindlewiseError, match="invalid points"):
        time_record_of_35670a([1.5, invalid, 0, 0.25])


POLYTEC_START = [
    (b"Set,Interface,0,Echo,Off\n", b"Set,Interface,0,Echo,Off\n"),
    b"Set,Interface,0,Acknowledge,Off\n",
    (b"GetDevInfo,Controller,0,Name\n", b"Some name\n"),
]


def test_polytec_finds_its_decoder_and_reads_its_range_back():
    script = [
        *POLYTEC_START,
        (b"GetDevInfo,VeloDec,0,Range\n", b"Not Available\n"),
        (b"GetDevInfo,VeloDec,1,Range\n", b"5mm/s/V,10mm/s/V\n"),
        b"Set,VeloDec,1,Range,5mm/s/V\n",
        b"Set,VeloFilter,0,HighPassRange,Off\n",
        (b"Get,VeloFilter,0,HighPassRange\n", b"Off\n"),
        (b"Get,VeloDec,1,Range\n", b"5 mm/s/V\n"),
        (b"Get,VeloFilter,0,HighPassRange\n", b"Off\n"),
        (b"Get,VeloFilter,0,LowPassRange\n", b"5 kHz\n"),
        (b"Get,VeloDec,1,Name\n", b"VD-09\n"),
        (b"Get,SignalLevel,0,Value\n", b"412\n"),
        (b"Get,VeloDec,1,Range\n", b"1m/s/V\n"),
    ]
    with conversation("polytec-ofv5000", script, range="5mm/s/V") as laser:
        assert str(laser.identify()) == "Some name, decoder VD-09"
        assert laser.signal_share() == pytest.approx(412 / 775)
        with pytest.raises(SpindlewiseError, match="not 5mm/s/V"):
            laser.sensitivity()


def test_polytec_displacement_decoder():
    script = [*POLYTEC_START, *[(b"Get,DisplDec,0,Range\n", b"50nm/V\n")] * 2]
    with conversation("polytec-ofv5000", script, decoder="displacement") as laser:
        laser.identify()
        assert laser.sensitivity() == Sensitivity("nm", 50)


@pytest.mark.parametrize(
    ("text", "unit", "per_volt"),
    [
        ("100 mV/g", "g", 10),
        ("10,2 mV/(m/s²)", "m/s2", 1 / 0.0102),
        ("4 mV/mm/s", "mm/s", 250),
        ("125mm/s/V", "mm/s", 125),
        ("-8 V/mm", "mm", -0.125),
        ("200 mV/mil", "mil", 5),
        ("2 µm/mV", "um", 2000),
    ],
)
def test_sensitivity(text, unit, per_volt):
    assert parse_sensitivity(text) == Sensitivity(unit, pytest.approx(per_volt))


@pytest.mark.parametrize("text", ["100", "0 mV/g", "100 mV/N", "mV/g", "1e999 V/mm", "100 pC/g"])
def test_what_is_no_sensitivity(text):
    with pytest.raises(SpindlewiseError):
        parse_sensitivity(text)
