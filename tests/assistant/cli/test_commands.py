import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

from assistant import api
from assistant.machines.profile import Profile
from procedures.core.errors import SpindlewiseError
from tests.conftest import ROOT
from tests.support.jobs import example_profile
from tests.support.signals import codes, csv_text, pulses, spin, vibration

EXAMPLES = ROOT / "examples"
FC = "rpm = 1800\npy_n = 50\nlimit_um = 1.6\nweight_radius_mm = 70\n"


def holes(*rows):
    return "".join(f"[[boring]]\n{force}\nroundness_um = {size}\naxis_deg = {axis}\n" for force, size, axis in rows)


def test_harmonics(cli):
    result = cli.json("harmonics", EXAMPLES / "vibration.csv")
    (channel,) = result["channels"]
    assert (channel["name"], channel["unit"], result["warnings"]) == ("front_mm_s", "mm/s", [])
    assert result["rpm"] == pytest.approx(1458, abs=0.1)
    assert [each["amplitude"] for each in channel["orders"][:3]] == pytest.approx([0.8, 0.12, 0.05], abs=0.003)
    assert [each["phase_deg"] for each in channel["orders"][:3]] == pytest.approx([40, 100, 250], abs=3)
    microns = cli.json("harmonics", EXAMPLES / "vibration.csv", "--to", "µm")["channels"][0]["orders"][1]
    assert microns["amplitude"] == pytest.approx(120 / (2 * 2 * np.pi * 24.3), rel=0.03)


def test_harmonics_without_a_tach_or_a_time_column(cli, write):
    path = write(csv_text("front", vibration(spin()[1])), "a.csv")
    assert "--rate" in cli.refusal("harmonics", path)
    assert "--rpm" in cli.refusal("harmonics", path, "--rate", 5000)
    first = cli.json("harmonics", path, "--rate", 5000, "--rpm", "1400,5")["channels"][0]["orders"][0]
    assert (first["amplitude"], first["phase_deg"]) == (pytest.approx(1, abs=1e-3), None)
    assert "no stated unit" in cli.refusal("harmonics", path, "--rate", 5000, "--rpm", 1400, "--to", "um")


def test_a_dead_channel_beside_a_live_one_is_named(cli, write):
    times, turns = spin()
    path = write(csv_text("time_s,a,b,tach", times, vibration(turns), 0 * times + 2, pulses(turns)), "a.csv")
    result = cli.json("harmonics", path)
    assert (codes(result), result["channels"][1]["orders"][0]["phase_deg"]) == ({"dead-sensor"}, None)
    assert "b is flat" in cli("harmonics", path).stdout


@pytest.mark.parametrize("flags", [["--rpm", "0"], ["--rpm", "nan"], ["--rate", "-5"], ["--tach", "x"], ["--to", "kg"]])
def test_bad_flags(cli, flags):
    assert "Error" in cli.refusal("harmonics", EXAMPLES / "vibration.csv", *flags)


def test_roundness(cli):
    result = cli.json("roundness", EXAMPLES / "hole.csv")
    assert (result["unit"], result["circle"]["diameter"], result["upr"]) == ("um", None, 50)
    assert (result["oval"]["size"], result["oval"]["axis_deg"]) == pytest.approx((2.4, 35), rel=0.01)
    assert (
        cli.json("roundness", EXAMPLES / "hole.csv", "--upr", "none")["roundness"]["lsc"] > result["roundness"]["lsc"]
    )


def test_fc_in_line(cli, write):
    result = cli.json("fc", write(FC + holes(("fc_n = 0", 4, 20), ('weight = "20.1@0"', 2, 20))))
    assert (result["table"]["row"], result["table"]["fc_n"], result["recommended"]) == ("2c", -100, "in_line")
    in_line = result["in_line"]
    assert (in_line["mass_g"], in_line["angle_deg"], in_line["oval_um"]) == pytest.approx((40.2, 0, 0))


def test_fc_with_one_boring(cli, write):
    result = cli.json("fc", write(FC + holes(("fc_n = 0", 4, 20))))
    assert (result["table"]["row"], result["in_line"], result["free_angle"]) == ("1b", None, None)


def test_the_free_angle_weight_cancels_the_oval_of_an_elastic_head(cli, write):
    angles = np.radians(np.arange(360.0))
    normal, along = np.array([np.cos(angles), np.sin(angles)]), np.array([-np.sin(angles), np.cos(angles)])

    def hole(force_n, angle_deg):
        pull = force_n * (np.cos(np.radians(angle_deg)) * normal + np.sin(np.radians(angle_deg)) * along)
        tool = np.array([[0.06, 0], [0, 0.02]]) @ (pull - 50 * normal)
        return np.sum((tool - np.array([[0.04, 0.02], [0.02, 0.04]]) @ (50 * normal)) * normal, axis=0)

    text = FC
    for name, fc_n in (("a.csv", 0), ("b.csv", -50)):
        write(csv_text("angle_deg,deviation_um", np.degrees(angles), hole(-fc_n, 0)), name)
        text += f'[[boring]]\nfc_n = {fc_n}\nfile = "{name}"\n'
    result = cli.json("fc", write(text))
    assert (result["table"]["row"], result["recommended"]) == ("2b", "free_angle")
    assert np.ptp(hole(result["free_angle"]["force_n"], result["free_angle"]["angle_deg"])) < 1e-4
    assert "not-confirmed" in codes(result)


SKEWED = ("fc_n = 0", 2 * 2**0.5, 22.5), ("fc_n = -50", 2, 45)


@pytest.mark.parametrize(
    ("third", "law", "angle_deg", "code"),
    [
        ((0.03, 10), "tensor", 315, "not-confirmed"),
        ((4, 45), "mirrored", 45, "mirrored-angle"),
        ((2, 45), "cos-alpha", None, "cos-alpha-law"),
    ],
)
def test_the_third_boring_judges_the_free_angle(cli, write, third, law, angle_deg, code):
    result = cli.json(
        "fc", write(f"{FC}scatter = 0.02\nseating_deg = 1\n" + holes(*SKEWED, ('weight = "28.4@315"', *third)))
    )
    assert (result["law"], code in codes(result)) == (law, True)
    assert (result["free_angle"] or {}).get("angle_deg") == (angle_deg and pytest.approx(angle_deg, abs=1))
    assert result["in_line"]["fc_n"] == pytest.approx(-50, abs=1)
    assert result["recommended"] == {"tensor": "proven", "mirrored": "free_angle", "cos-alpha": "in_line"}[law]


@pytest.mark.parametrize(
    ("method", "recommended"), [("free", "free_angle"), ("in-line", "in_line"), ("table", "table")]
)
def test_the_method_may_be_chosen(cli, write, method, recommended):
    assert cli.json("fc", write(f'method = "{method}"\n' + FC + holes(*SKEWED)))["recommended"] == recommended


TABLE_2 = """rpm = 4000
py_n = 50
head = "UDB1"
k_r = 1
weight_radius_mm = 45
""" + "".join(
    f"[[boring]]\nfc_n = {n}\nroundness_um = {um}\n" for n, um in ((0, 0.5), (80, 0.5), (120, 0.7), (250, 1.8))
)


def test_the_permissible_force_from_the_papers_table_2(cli, write):
    result = cli.json("fc", write(TABLE_2))
    assert result["permissible"]["force_n"] == pytest.approx(179, abs=1)
    assert result["permissible"]["unbalance_gmm"] == pytest.approx(179e6 / (4000 * np.pi / 30) ** 2, rel=0.01)


@pytest.mark.parametrize(
    ("head", "rpm", "share"), [("UDB1", 4000, 0.7), ("UDB1", 2000, 0.175), ("UDB2", 2500, 0.2), ("UDB3", 1500, 0.07)]
)
def test_only_a_udb1_near_its_top_speed_needs_balancing_first(cli, write, head, rpm, share):
    need = cli.json("fc", write(TABLE_2.replace("UDB1", head).replace("4000", str(rpm))))["balancing"]
    assert need == {"balance_first": share == 0.7, "share": pytest.approx(share), "basis": "paper"}


@pytest.mark.parametrize(("unbalance", "first"), [("10 g·cm", False), ("90 g·cm", True)])
def test_a_measured_unbalance_is_held_against_the_fitted_machine(cli, write, unbalance, first):
    need = cli.json("fc", write(f'unbalance_gmm = "{unbalance}"\n{TABLE_2}'))["balancing"]
    assert (need["balance_first"], need["basis"]) == (first, "measured")


def test_py_from_the_cut_and_the_shift_in_size(cli, write):
    cut = "cut = { depth_mm = 0.25, feed_mm = 0.04, diameter_mm = 30, coefficient = 2000, x = 1, y = 0.5, n = -0.1 }"
    text = FC.replace("py_n = 50", f"{cut}\ncompliance_um_n = 0.1") + holes(("fc_n = 0", 4, 20), ("fc_n = -40", 2, 20))
    result = cli.json("fc", write(text))
    assert result["py_n"] == pytest.approx(100 * 169.646**-0.1)
    assert result["size_shift_um"] == pytest.approx(16)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FC + 'weight_plane = "flange"\n' + holes(("fc_n = 0", 4, 20)), "bar_length_mm"),
        (FC + 'head = "UDB2"\n' + holes(("fc_n = 0", 4, 20)), "either limit_um or head"),
        (FC + holes(("fc = 0", 4, 20)), "boring 1: unknown key 'fc'"),
        (FC + holes(("fc_n = 0", -4, 20)), "roundness_um"),
        (FC + holes(('weight = "20"', 4, 20)), "has no angle"),
        (FC, "boring is missing"),
    ],
)
def test_a_bad_fc_job(cli, write, text, cause):
    assert cause in cli.refusal("fc", write(text))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (("angles =", "angle ="), "did you mean 'angles'"),
        (("rpm = 3000", "rpm = 9000"), "over max_rpm"),
        (('"mm/s"', '"kg"'), "no unit of"),
        (('name = "rear"', 'name = "Front"'), "not all different"),
        (('"keyboard"  ', '"simulator"'), r"\[simulator\]"),
        (("max_force_n = 250", ""), "max_force_n is missing"),
    ],
)
def test_a_bad_profile(change, cause):
    with pytest.raises(SpindlewiseError, match=cause):
        example_profile(a=change)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1251"])
def test_the_sample_profile_of_format_1_opens_however_it_is_saved(write, encoding):
    text = (ROOT / "tests/samples/profile-1.toml").read_text(encoding="utf-8").replace("\n", "\r\n")
    profile = Profile.load(write(text, encoding=encoding))
    assert (profile.file.name, profile.machine.angles) == ("Головка 1", "with-rotation")
    assert profile.machine.balancing.planes[1].radius_mm == pytest.approx(50.8)
    assert (profile.machine.boring.limit_um, profile.machine.boring.upr) == (1.6, 15)


def test_the_tui_commands_check_their_input_first(cli, tmp_path):
    assert "no such file" in cli.refusal("run", tmp_path / "gone.toml")
    assert "choose from boring-head" in cli.refusal("train", "lathe")
    assert "needs a terminal" in cli.refusal("run", EXAMPLES / "hand-held.toml")


def test_the_api_gives_what_the_commands_print(cli):
    for name, file in (
        ("harmonics", "vibration.csv"),
        ("roundness", "hole.csv"),
        ("balance", "two-planes.toml"),
        ("fc", "two-borings.toml"),
    ):
        assert getattr(api, name)(str(EXAMPLES / file)) == cli.json(name, EXAMPLES / file)
    with pytest.raises(api.SpindlewiseError):
        api.replay(EXAMPLES / "hole.csv")


def test_the_commands_in_the_readme_run(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    lines = re.findall(
        (
            r"^spindlewise "
            r"((?!run|emulate|check|train)\w+ [^#\n]*)"
        ),
        readme,
        re.MULTILINE,
    )
    assert len(lines) >= 6
    for line in lines:
        result = cli(*(ROOT / word if word.startswith("examples/") else word for word in shlex.split(line)))
        assert result.exit_code == 0
        assert result.stdout


def test_a_console_without_unicode_gets_plain_text():
    command = [sys.executable, "-m", "assistant", "roundness", EXAMPLES / "hole.csv"]
    done = subprocess.run(
        command, cwd=ROOT, env=os.environ | {"PYTHONIOENCODING": "cp1251"}, capture_output=True, check=True
    )
    assert b"Oval 2.40" in done.stdout


def test_help_loads_nothing_heavy():
    code = "import sys, assistant.cli; print([n for n in ('numpy', 'scipy', 'textual', 'h5py') if n in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"[]"


def test_the_examples_are_written_out_but_over_nothing(cli, tmp_path):
    files = cli.json("examples", tmp_path / "new")["files"]
    assert len(files) == len(list(EXAMPLES.iterdir()))
    assert "File exists" in cli.refusal("examples", tmp_path / "new")
