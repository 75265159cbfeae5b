"""Made-up files in the forms that shops and loggers write. Each holds a known signal or hole."""

import shlex

import pytest

from tests.conftest import ROOT
from tests.support.signals import codes

UM = {"um": 1, "mm": 1000, "in": 25_400}


@pytest.fixture(autouse=True)
def _beside_the_files(monkeypatch):
    monkeypatch.chdir(ROOT / "tests/samples/files")


@pytest.mark.parametrize(
    ("arguments", "points", "warnings"),
    [
        ("diameters.csv", 36, {"two-point-gauge"}),
        ("diameters_half_turn.csv", 36, {"two-point-gauge"}),
        ("dial_0.001mm.csv", 36, set()),
        ("dial_0.001mm.csv --unit mm", 36, set()),
        ("dial_tenths.csv", 36, set()),
        ("dial_0.001mm_brackets.csv --unit um", 36, set()),
        ("two_holes.csv#A", 36, set()),
        ("closing_point_drift.csv", 12, {"drift"}),
        ("remark_on_first_row.csv", 12, set()),
        ("remark_on_first_row_360.csv", 360, set()),
        ("one_column_decimal_comma.csv", 36, {"angles-assumed"}),
        ("positions_out_of_order.csv", 8, {"few-points"}),
        ("one_column.csv --kind trace", 36, {"angles-assumed"}),
        ("numbered_positions.csv", 12, {"angles-assumed"}),
        ("cmm_xyz.csv", 36, {"unit-assumed"}),
        ("inches.csv --unit in", 36, set()),
        ("grad_with_point.csv", 36, set()),
        ("gbk.csv", 36, set()),
        ("chinese_unit_words.csv", 36, set()),
    ],
)
def test_a_hole_with_an_oval_of_3_um_at_35_degrees(cli, arguments, points, warnings):
    result = cli.json("roundness", *shlex.split(arguments))
    assert result["oval"]["size"] * UM[result["unit"]] == pytest.approx(3, rel=0.02)
    assert (result["oval"]["axis_deg"], result["points"], codes(result)) == (
        pytest.approx(35, abs=0.5),
        points,
        warnings,
    )


def test_the_other_hole_and_the_diameter_of_points(cli):
    assert cli.json("roundness", "two_holes.csv#B")["oval"]["axis_deg"] == pytest.approx(115, abs=0.5)
    assert cli.json("roundness", "cmm_xyz.csv")["circle"]["diameter"] == pytest.approx(40, abs=1e-4)


@pytest.mark.parametrize(
    ("arguments", "rpm", "name", "unit", "a1", "lag_deg"),
    [
        ("horizontal_vertical_ru.csv --unit mm/s --to um --channels 2", 1470, "Опора Г", "um", 12.99, 130),
        ("horizontal_vertical_ru.csv", 1470, "Опора Г", None, 2, 40),
        ("vib_in.mat --unit mm/s --to um", 1470, "vib_in", "um", 12.99, 130),
        ("mm_per_sec.csv", 1470, "vel mm/sec", "mm/s", 2, 40),
        ("tone_24bit.wav", 1470, "ch1", "counts", 1677722, 40),
        ("uneven_time.csv --rpm 1470", 1470, "x (m/s^2)", "m/s2", 2, None),
        ("start_offset.uff", 1470, "front", "m/s2", 2, 40),
        ("clock_time.csv", 1470, "vib_mm_s", "mm/s", 2, 40),
        ("serial_monitor.txt --rate 1000", 1470, "ch2", None, 2, 40),
        ("millis.csv", 1470, "vib_mm_s", "mm/s", 2, 40),
        ("short_cp1251.csv", 1470, "V, мм/с", "mm/s", 2, 40),
        ("spectrum_hz_ru.csv --rpm 1470 --spectrum rms", 1470, "Скорость, мм/с", "mm/s", 2.83, None),
        ("siglent_two_channels.csv --tach CH2", 1470, "CH1", "V", 2, 40),
        ("time_three_digits.csv --rate 1000", 1470, "CH1", None, 2, 40),
        ("time_three_digits.csv", 1470, "CH1", None, 2, 40),
        ("interval_in_header.csv --rpm 1470", 1470, "CH1_Voltage(mV)", "mV", 2, None),
        ("headerless_spectrum.csv --rpm 2400 --spectrum peak", 2400, "ch2", None, 0.3, None),
        ("timetable.mat", 1960, "ai1", None, 1.32, 78),
        ("timetable.csv --rate 5000", 1960, "ai1", None, 1.32, 78),
        ("ticks_samples.csv --rate 2013.6 --tach ticks_pulses.csv", 1747, "x_raw", None, 304, 57),
        ("true_false_tach.csv --rate 1000", 215, "Y", None, 0.02, 70),
    ],
)
def test_a_known_vibration(cli, arguments, rpm, name, unit, a1, lag_deg):
    result = cli.json("harmonics", *shlex.split(arguments))
    (channel,) = (channel for channel in result["channels"] if channel["name"] == name)
    first = channel["orders"][0]
    assert (result["rpm"], channel["unit"]) == (pytest.approx(rpm, abs=1), unit)
    assert first["amplitude"] == pytest.approx(a1, rel=0.02)
    assert first["phase_deg"] == (lag_deg and pytest.approx(lag_deg, abs=2))


@pytest.mark.parametrize(
    ("arguments", "rpm", "a1"),
    [("slowing_loop.csv --rpm 1370", 1369.5, [750]), ("plain.h5 --rate 2000 --rpm 12000", 12000, [40, 30])],
)
def test_a_noisy_vibration_with_no_tach(cli, arguments, rpm, a1):
    result = cli.json("harmonics", *shlex.split(arguments))
    assert result["rpm"] == pytest.approx(rpm, abs=3)
    assert [channel["orders"][0]["amplitude"] for channel in result["channels"][:2]] == pytest.approx(a1, rel=0.08)


@pytest.mark.parametrize("job", ["rpm_column.toml", "wav_depths.toml", "mV_and_V.toml"])
def test_a_job_whose_runs_are_written_differently(cli, job):
    result = cli.json("balance", job)
    front = result["corrections"]["front"]
    assert (front["mass_g"], front["angle_deg"], codes(result)) == (
        pytest.approx(1.333, rel=0.02),
        pytest.approx(70, abs=1),
        set(),
    )


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("roundness two_holes.csv", "several holes or heights: A, B"),
        ("harmonics segments_with_gaps.lvm --tach none --channels front --rpm 1470", "a gap of 0.217 s"),
        ("harmonics thousands_point.csv", "decimals or thousands"),
        ("harmonics spectrum_dbm.csv --rpm 1470 --spectrum rms", "decibels"),
        ("harmonics spectrum_dbm.csv --rpm 1470 --spectrum rms --unit mm/s", "decibels"),
        ("harmonics headerless_spectrum.csv --rpm 2400 --rate 1024", "--spectrum"),
        ("balance job.xlsx", "spindlewise examples"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused(cli, command, words):
    assert words in cli.refusal(*shlex.split(command))
