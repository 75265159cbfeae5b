"""The `fc` command on the jobs of a real shop."""

import shutil

import numpy as np
import pytest

from tests.conftest import ROOT
from tests.support.signals import codes

JOBS = ROOT / "tests/samples/jobs"
HEAD = "rpm = 1800\npy_n = 50\nlimit_um = 1.6\nweight_radius_mm = 70\n"
WEIGHTS = ("table", "in_line", "free_angle", "proven", "next", "final")


def test_ovals_that_differ_only_by_scatter_get_no_weight_and_no_promise(cli):
    result = cli.json("fc", JOBS / "fc-confident-and-worse.toml")
    advised = result[result["recommended"]]
    assert (advised["mass_g"], advised["inside_share"] < 0.1, "weak-trial" in codes(result)) == (0, True, True)
    assert result["next"] is not None


def test_the_weight_that_worked_is_kept(cli):
    result = cli.json("fc", JOBS / "fc-drops-the-weight-that-worked.toml")
    assert (result["recommended"], result["next"], result["verdict"]["status"]) == ("proven", None, "pass")
    assert (result["proven"]["mass_g"], result["proven"]["angle_deg"]) == pytest.approx((45.8559, 64.7))
    assert set(result["proven"]) == set(result["free_angle"])


def test_a_round_fixture_is_not_blamed(cli, write):
    path = JOBS / "round-fixture-blamed.toml"
    assert cli.json("fc", path)["compliance"]["softer"] is None
    assert "fixture is the softer" not in cli("fc", path).stdout
    found = cli.json("fc", write(f"pz_n = 100\nscatter = 0.01\nseating_deg = 0.5\n{path.read_text()}"))["compliance"]
    assert (found["tool_um_n"], found["fixture_um_n"]) == pytest.approx((0.03, 0), abs=3e-4)


def test_the_first_boring_gets_a_large_trial_within_the_cap_and_a_caution(cli, write):
    first = "[[boring]]\nfc_n = 0\nroundness_um = 3.0\naxis_deg = 20\n"
    free, capped = (cli.json("fc", write(HEAD + cap + first)) for cap in ("", "max_force_n = 100\n"))
    assert (free["recommended"], free["next"]["fc_n"], capped["next"]["fc_n"]) == ("next", -195, pytest.approx(-100))
    assert (free["table"]["row"], free["table"]["fc_n"]) == ("1b", -50)
    assert "may come out worse than the first, and oversize" in cli("fc", write(HEAD + first)).stdout


def test_every_weight_has_its_share(cli):
    result = cli.json("fc", ROOT / "examples/two-borings.toml")
    assert result["recommended"] == "in_line"
    assert all(0.2 < result[name]["inside_share"] < 0.9 for name in WEIGHTS if name != "proven")


@pytest.mark.parametrize("count", [3, 4, 6, 12])
@pytest.mark.parametrize(("key", "size", "um"), [("diameters_mm", 30, 1e-3), ("diameters_um", -2, 1)])
def test_diameters_are_taken_as_they_are_read(cli, write, count, key, size, um):
    angles = np.pi * np.arange(count) / count
    # An ellipse whose radius differs by 3 µm, with its long axis at 157°.
    radii_um = 1 / np.hypot(np.cos(angles - np.radians(157)) / 15_001.5, np.sin(angles - np.radians(157)) / 14_998.5)
    diameters = (size + um * 2 * (radii_um - 15_000)).tolist()
    (hole,) = cli.json("fc", write(f"{HEAD}[[boring]]\nfc_n = 0\n{key} = {diameters}"))["borings"]
    assert (hole["roundness_um"], hole["axis_deg"]) == pytest.approx((3, 157), abs=0.01)


def test_two_diameters_give_no_axis_and_a_pass_by_a_bore_gauge_is_qualified(cli, write):
    result = cli.json("fc", write(f"{HEAD}[[boring]]\nfc_n = 0\ndiameters_mm = [30.005, 30.004]\nra_um = 0.4"))
    assert [result["borings"][0][key] for key in ("roundness_um", "axis_deg", "ra_um")] == [0.5, None, 0.4]
    assert {"two-point-gauge", "coarse-gauge"} <= codes(result)


@pytest.mark.parametrize(
    "slip",
    ["diameters_um = [30.004, 30.001, 29.998, 30.001]", "diameters_mm = [4, 1, -2, 1]", "diameters_mm = [30, 3]"],
)
def test_diameters_in_the_wrong_unit_are_refused(cli, write, slip):
    assert "their unit" in cli.refusal("fc", write(f"{HEAD}[[boring]]\nfc_n = 0\n{slip}"))


def test_one_trace_is_not_believed_twice_under_any_name(cli, write, tmp_path):
    for name in ("a.csv", "b.csv"):
        shutil.copy(ROOT / "examples/hole.csv", tmp_path / name)
    job = write(f'{HEAD}[[boring]]\nfc_n = 0\nfile = "a.csv"\n[[boring]]\nfc_n = -50\nfile = "b.csv"')
    assert "boring 2: This is the same trace as that of hole 1." in cli.refusal("fc", job)


def holes(*rows):
    return HEAD + "".join(f'[[boring]]\nweight = "{weight}"\n{keys}\n' for weight, keys in rows)


FIRST, TRIAL = ("0", "roundness_um = 4\naxis_deg = 20"), ("78.4@0", "roundness_um = 4.73\naxis_deg = 56")
CURED = ("60@300", "roundness_um = 0.4\naxis_deg = 70")


@pytest.mark.parametrize("readings", ["40.012, 40.008, 40.012, 40.008", "40.0077, 40.077, 40.008, 40.0075"])
def test_diameters_out_of_order_or_with_a_slip_are_doubted_and_promise_nothing(cli, write, readings):
    result = cli.json("fc", write(holes(FIRST, TRIAL, ("60@300", f"diameters_mm = [{readings}]"))))
    assert ("diameters-disagree" in codes(result), result["final"]["inside_share"] < 0.5) == (True, True)


@pytest.mark.parametrize(
    ("roughness", "status"),
    [
        ((0.3, 0.3, 0.4), "pass"),
        ((0.3, 0.3, None), "unconfirmed"),
        ((0.9, 0.9, None), "fail"),
        ((0.9, 0.9, 0.9), "fail"),
    ],
)
def test_a_limit_for_ra_is_passed_only_by_a_measurement(cli, write, roughness, status):
    rows = [
        (weight, f"{keys}\nra_um = {ra_um}" if ra_um else keys)
        for (weight, keys), ra_um in zip((FIRST, TRIAL, CURED), roughness, strict=True)
    ]
    result = cli.json("fc", write("ra_limit_um = 0.63\n" + holes(*rows)))
    assert (result["verdict"]["status"], result["next"], result["final"]["mass_g"]) == (status, None, 60)
    assert (result["proven"] is None) == (status == "fail")


@pytest.mark.parametrize("size", [0.004, 40.004])
def test_millimetres_or_a_diameter_typed_as_the_roundness_are_queried(cli, write, size):
    result = cli.json("fc", write(holes(("0", f"roundness_um = {size}"))))
    assert ("implausible" in codes(result), result["verdict"]["status"] != "pass") == (True, True)


def test_with_only_a_weighted_hole_the_next_has_no_weight_and_nothing_is_predicted(cli, write):
    result = cli.json("fc", write(holes(TRIAL)))
    assert (result["next"]["mass_g"], result["verdict"]["what"], result["verdict"]["value"]) == (0, "Roundness", 4.73)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sizes", [(0, 0), (1e9, 2), (2, 1e9), (1e9, 1e9)])
@pytest.mark.parametrize("axis", ["", "axis_deg = 0"])
def test_absurd_holes_still_give_numbers(cli, write, sizes, axis):
    rows = [(weight, f"roundness_um = {size}\n{axis}") for weight, size in zip(("0", "20@0"), sizes, strict=True)]
    result = cli.json("fc", write("scatter = 0\nseating_deg = 0\n" + holes(*rows)))
    assert 0 <= result["final"]["inside_share"] <= 1


def test_an_angled_weight_that_acts_by_no_law_is_a_poor_fit(cli, write):
    rows = ("0", 2 * 2**0.5, 22.5), ("20.1@0", 2, 45), ("28.4@315", 4, 100)
    job = holes(*((weight, f"roundness_um = {size}\naxis_deg = {axis}") for weight, size, axis in rows))
    assert "poor-fit" in codes(cli.json("fc", write(job)))
