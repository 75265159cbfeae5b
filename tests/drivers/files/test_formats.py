"""One signal, written by other programs in each format and layout, reads back the same."""

import io
import random
import struct
import subprocess
import wave
import zipfile
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import openpyxl
import pytest
import pyuff
from nptdms import ChannelObject, TdmsWriter
from scipy.io import savemat

from drivers.files import progress, table, text
from drivers.files.formats import isolated
from drivers.files.meaning.stated import Stated
from drivers.files.recordings import read_recording, read_vibration
from drivers.files.shapes import read_shape
from procedures.core.errors import SpindlewiseError
from tests.support.signals import codes, polar, pulses, spin, vibration

RATE = 2000
TIMES, TURNS = spin(rpm=1470, seconds=1, rate=RATE)
FRONT, TACH = np.round(vibration(TURNS, [polar(2, 70)]), 5), np.round(pulses(TURNS), 5)
ROWS = list(zip(TIMES, FRONT, TACH, strict=True))


def body(pattern, rows=ROWS):
    return "".join(pattern.format(*row, n=n) + "\n" for n, row in enumerate(rows))


def tektronix():
    settings = [
        "Record Length,2e3",
        "Sample Interval,5e-4",
        ",",
        "Source,CH{0}",
        "Vertical Units,V",
        "Horizontal Units,s",
    ]
    beside = [[each.format(n) for each in settings + [","] * len(ROWS)] for n in (1, 2)]
    return "".join(
        f"{a},,  {t:.6f},  {v},,{b},,  {t:.6f},  {p},\n" for a, b, (t, v, p) in zip(*beside, ROWS, strict=False)
    )


def lvm(times=True, separator="\t", mark=".", segments=1):
    header = "LabVIEW Measurement|\nSeparator|Tab\n***End_of_Header***|\n\n".replace(
        "Tab", "Comma" if separator == "," else "Tab"
    )
    segment = (
        "Channels|2\nY_Unit_Label|Volts|Volts\nX_Dimension|Time|Time\nDelta_X|0.0005|0.0005\n***End_of_Header***\n"
    )
    segment += "X_Value|front|tach|Comment\n"
    parts = (body("{0:.6f}|{1}|{2}" if times else "|{1}|{2}", each) for each in np.array_split(ROWS, segments))
    return (header + "\n".join(segment + each for each in parts)).replace(".", mark).replace("|", separator)


TEXTS = {
    "rigol, numbered": "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-5e-1,5.0e-04\n" + body("{n},{1},{2},"),
    "rigol, saved again": "X;CH1;CH2;Start;Increment\nSequence;Volt;Volt;-0,5;0,0005\n"
    + body("{n};{1};{2}").replace(".", ","),
    "rigol dho": "CH1V,CH2V,t0 =-5e-01, tInc = 5e-04,\n" + body("{1},{2},,"),
    "keysight": "x-axis,1,2\nsecond,Volt,Volt\n-5.0E-04,,\n" + body("{0:+E},{1:+E},{2:+E}") + "+1.0E+00,,\n",
    "siglent": "Record Length,Analog:2000\nVertical Units,CH1:V,CH2:V\nSource,CH1,CH2\nSecond,Volt,Volt\n"
    + body(" {0:.9f},{1},{2}"),
    "tektronix tds": tektronix(),
    "tektronix mdo": "Model,MDO3024\nSample Interval,5e-4,5e-4\nVertical Units,V,V\n,,\nLabel,,\nTIME,CH1,CH2\n"
    + body("{0:e},{1},{2}"),
    "lvm": lvm(),
    "lvm, no times": lvm(times=False, mark=","),
    "lvm, commas and segments": lvm(separator=",", segments=3),
}


def is_the_signal(recording, unit, gain=1):
    assert recording.rate_hz == pytest.approx(RATE)
    assert recording.channels[0].samples == pytest.approx(gain * FRONT, abs=1e-4 * gain + 0.5 * (gain > 1))
    assert recording.tach.samples == pytest.approx(gain * TACH, abs=1e-4 * gain + 0.5 * (gain > 1))
    return (len(recording.channels), recording.channels[0].unit, recording.notices) == (1, unit, ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_layouts(write, name, encoding):
    assert is_the_signal(read_recording(write(TEXTS[name].replace("\n", "\r\n"), "any.dat", encoding)), "V")


def as_wav(path, width=2):
    with wave.open(str(path), "wb") as file:
        file.setparams((2, width, RATE, 0, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<2h", round(1000 * v), round(1000 * p)) for _, v, p in ROWS))


def as_xlsx(path, sheets=("Data",)):
    book = openpyxl.Workbook()
    book.active.append(["Measured on Monday"])
    for name in sheets:
        sheet = book.create_sheet(name)
        for row in (
            ["Run 1"],
            [],
            [None, "Time [ms]", "front [V]", "Tach"],
            *([None, 1000 * t, v, p] for t, v, p in ROWS),
        ):
            sheet.append(row)
    book.save(path)


def as_zip(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("Raw Data.csv", '"Time (s)","front (V)","tach"\n' + body("{0:E},{1:E},{2:E}"))
        archive.writestr("meta/time.csv", "event,time\nSTART,0\n")


def as_tdms(path):
    facts = {"wf_increment": 1 / RATE, "unit_string": "Volts"}
    with TdmsWriter(str(path)) as writer:
        for part in np.array_split(np.arange(len(ROWS)), 3):
            writer.write_segment(
                [ChannelObject("g", "front", FRONT[part], facts), ChannelObject("g", "tach", TACH[part], facts)]
            )


def as_uff(path, binary=0):
    common = {
        "func_type": 1,
        "rsp_node": 1,
        "rsp_dir": 1,
        "ref_node": 0,
        "ref_dir": 0,
        "x": TIMES,
        "abscissa_spacing": 1,
    }
    common |= {
        "abscissa_spec_data_type": 17,
        "ordinate_spec_data_type": 1,
        "orddenom_spec_data_type": 0,
        "binary": binary,
    }
    for name, data in (("front", FRONT), ("tach", TACH)):
        pyuff.UFF(str(path)).write_sets(
            pyuff.prepare_58(id1=name, data=data, ordinate_axis_units_lab="V", **common), "add"
        )


def as_mat_73(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["run/front_V"], file["run/tach"], file["Fs"] = FRONT[None], TACH[None], [[RATE]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


WRITERS = {
    "a.wav": as_wav,
    "a.xlsx": as_xlsx,
    "a.zip": as_zip,
    "a.tdms": as_tdms,
    "a.uff": as_uff,
    "b.uff": lambda path: as_uff(path, binary=1),
    "a.mat": lambda path: savemat(path, {"front_V": FRONT, "tach": TACH, "fs": RATE, "note": "x"}, do_compression=True),
    "b.mat": lambda path: savemat(path, {"data": {"time_s": TIMES, "front_V": FRONT, "tach": TACH}}),
    "c.mat": as_mat_73,
}


@pytest.mark.parametrize("name", WRITERS)
def test_binary_formats(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert is_the_signal(read_recording(tmp_path / name), *(("counts", 1000) if name == "a.wav" else ("V",)))


@pytest.fixture
def one_matlab_reader_a_file(monkeypatch):
    """Its process takes 0.3 s to start, and answers the same for the same bytes."""
    answers = {}

    def run(command, **options):
        contents = Path(command[-2]).read_bytes()
        if contents not in answers:
            answers[contents] = subprocess.run(command, **options)
        return answers[contents]

    monkeypatch.setattr(isolated, "subprocess", SimpleNamespace(**vars(subprocess) | {"run": run}))


@pytest.mark.usefixtures("one_matlab_reader_a_file")
@pytest.mark.parametrize("name", [*WRITERS, *TEXTS])
def test_damage_gives_a_result_or_our_own_error(cli, tmp_path, name):
    path, rng = tmp_path / (name if name in WRITERS else "a.csv"), random.Random(name)
    WRITERS[name](path) if name in WRITERS else path.write_text(TEXTS[name])
    whole = path.read_bytes()
    for _ in range(12):
        damaged = bytearray(whole[: rng.choice([len(whole), rng.randrange(400), rng.randrange(len(whole))])])
        for _ in range(rng.randrange(4) * bool(damaged)):
            damaged[rng.randrange(min(len(damaged), rng.choice([400, len(whole)])))] = rng.choice(b"\0\n,;\t 9-\xff")
        path.write_bytes(damaged)
        assert cli("inspect", path, "--json").exit_code in (0, 2)
        assert cli("harmonics", path, "--json").exit_code in (0, 2)


def test_the_guides_and_jobs_read_them_too(cli, write, tmp_path):
    as_tdms(tmp_path / "a.tdms")
    result = cli.json("balance", write('[[run]]\nfile = "a.tdms"\n[influence]\na = ["1@70"]'))["corrections"]["a"]
    assert (result["mass_g"], result["angle_deg"]) == pytest.approx((2, 180), rel=0.01)


def test_a_trace_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Winkel [°]", "Abweichung [µm]"],
        *([angle, f"{np.cos(np.radians(2 * angle)):.4f}".replace(".", ",")] for angle in range(361)),
    ):
        book.active.append(row)
    book.save(tmp_path / "hole.xlsx")
    assert read_shape(tmp_path / "hole.xlsx").deviation[[0, 90]] == pytest.approx([1, -1])


def test_two_sheets_are_not_guessed_between(tmp_path):
    as_xlsx(tmp_path / "a.xlsx", ("Before", "After"))
    with pytest.raises(SpindlewiseError, match=r"Before, After.*a\.xlsx#Before"):
        read_recording(tmp_path / "a.xlsx")
    assert is_the_signal(read_recording(tmp_path / "a.xlsx#After"), "V")


def test_channels_at_other_rates_are_not_mixed(cli, tmp_path):
    as_tdms(tmp_path / "a.tdms")
    with TdmsWriter(str(tmp_path / "a.tdms"), "a") as writer:
        writer.write_segment([ChannelObject("slow", "oil", np.cos(np.arange(50.0)), {"wf_increment": 0.02})])
    assert "--channels" in cli.refusal("harmonics", tmp_path / "a.tdms")
    assert cli.json("harmonics", tmp_path / "a.tdms", "--channels", "front")["rpm"] == pytest.approx(1470, abs=0.1)
    assert [each["rate_hz"] for each in cli.json("inspect", tmp_path / "a.tdms")["channels"]] == [RATE, RATE, 50]


def test_rows_missing_from_a_numbered_scope_file(write):
    lines = TEXTS["rigol, numbered"].splitlines(True)
    with pytest.raises(SpindlewiseError, match="gap or a jump in time at line 503"):
        read_recording(write("".join(lines[:502] + lines[510:]), "a.csv"))
    bridged = read_recording(write("".join(lines[:502] + lines[503:]), "a.csv"))
    assert bridged.channels[0].samples == pytest.approx(FRONT, abs=1e-3)
    assert "at line 503" in str(bridged.notices[0].message)


@pytest.mark.parametrize(
    ("header", "written", "flags"),
    [
        ("front [mm/s pk]", 2, ()),
        ("front [mm/s rms]", 2**0.5, ()),
        ("front [dBV pk]", 6.0206, ()),
        ("front", 4, ("--spectrum", "peak-to-peak")),
    ],
)
def test_a_spectrum_as_text(cli, write, header, written, flags):
    rows = "".join(f"{hz};{written if hz == 50 else -90 if 'dB' in header else 1e-4}\n" for hz in range(400))
    path = write(f"Frequency [Hz];{header}\n{rows}", "a.txt")
    result = cli.json("harmonics", path, "--rpm", 2900, *flags)
    assert (result["rpm"], result["channels"][0]["orders"][0]["amplitude"]) == pytest.approx((3000, 2), rel=1e-4)
    assert ("--spectrum" if flags else "--rpm") in cli.refusal("harmonics", path)
    assert "a spectrum, not a hole" in cli.refusal("roundness", path)
    assert codes(cli.json("inspect", path)) == {"not-a-time-record"}


LONG = np.column_stack([np.arange(60_000) / RATE, np.sin(np.arange(60_000)), np.arange(60_000) % 50 < 5])


@cache
def long_text():
    return body("{0:.6f}|{1:.6f}|{2:.6f}", LONG.tolist())


@pytest.mark.parametrize(
    ("separator", "mark", "end"), [(",", ".", ""), (";", ",", ";"), (" ", ".", ""), ("\t", ",", "")]
)
def test_a_long_file_shows_progress_and_is_read_as_strictly(write, separator, mark, end):
    lines = long_text().replace("|", separator).replace(".", mark).replace("\n", f"{end}\n").splitlines()
    lines = [separator.join(["time_s", "a", "tach"]), *lines[:30_000], "", "# a remark", *lines[30_000:]]
    shares = []
    with progress.reporting_to(shares.append):
        assert read_recording(write("\n".join(lines), "a.csv")).channels[0].samples == pytest.approx(
            LONG[:, 1], abs=1e-6
        )
    assert shares == sorted(set(shares))
    assert 0 < shares[0] < 0.5 < shares[-1]
    for damage in ("nan", "1_0", "x", f"1{separator}2"):
        spoilt = [*lines[:50_000], separator.join(["25", damage, "0"]), *lines[50_001:]]
        with pytest.raises(SpindlewiseError, match="Line 50001"):
            read_recording(write("\n".join(spoilt), "a.csv"))


def test_the_limits(tmp_path, monkeypatch):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(text.MOST_BYTES + 1)
    with pytest.raises(SpindlewiseError, match="over 200 MB"):
        read_recording(tmp_path / "big.csv")

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("a.csv", "1")
        archive.infolist()[0].file_size = 10**9
    (tmp_path / "bomb.xlsx").write_bytes(packed.getvalue())
    with pytest.raises(SpindlewiseError, match="unpacks to over"):
        read_recording(tmp_path / "bomb.xlsx")

    monkeypatch.setattr(table, "MOST_VALUES", 1000)
    for name in ("a.mat", "c.mat", "a.tdms", "a.xlsx"):
        WRITERS[name](tmp_path / name)
        with pytest.raises(SpindlewiseError, match="million values"):
            read_recording(tmp_path / name)


STEPS = [(n / 1000, (n % 7) / 4) for n in range(400)]
SAVED_BY = {
    "keysight": "x-axis,1\nsecond,Volt\n-0.001,\n" + "".join(f"{t:.3f},{v}\n" for t, v in STEPS) + "0.400,\n",
    "rigol": "X,CH1,Start,Increment,\nSequence,Volt,0,1e-3\n" + "".join(f"{n},{v}\n" for n, (_, v) in enumerate(STEPS)),
    "tektronix": "".join(f"{'' if t else 'Record Length'},{'' if t else 400},,{t},{v}\n" for t, v in STEPS),
}


@pytest.mark.parametrize("scope", SAVED_BY)
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", ",\n"),
        lambda text: "sep=,\nPump 3\n" + text,
        lambda text: text.replace(",", ";").replace(".", ","),
    ],
)
def test_a_scopes_file_that_was_saved_again_keeps_every_sample(write, scope, saved):
    recording = read_recording(write(saved(SAVED_BY[scope]), "a.csv"), Stated(tach="none"))
    assert recording.rate_hz == pytest.approx(1000)
    assert list(recording.channels[0].samples) == [value for _, value in STEPS]


def test_a_spectrum_may_have_its_frequency_last(write):
    (spectrum,) = read_vibration(
        write("um peak,Frequency [Hz]\n" + "".join(f"{v},{n}\n" for n, (_, v) in enumerate(STEPS)), "a.csv"),
        Stated(measure="peak"),
    )
    assert (spectrum.frequency_hz[-1], spectrum.amplitude[1]) == (399, 0.25)


def test_a_matlab_file_that_would_crash_its_reader_is_refused(cli, tmp_path):
    savemat(tmp_path / "a.mat", {"a": FRONT})
    doubles = struct.pack("<II", 9, 8 * len(FRONT))
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes().replace(doubles, b"\x0e" + doubles[1:]))
    assert "cut off or damaged" in cli.refusal("inspect", tmp_path / "a.mat")
