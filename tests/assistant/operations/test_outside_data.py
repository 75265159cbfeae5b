"""Recordings and answers that others made."""

import numpy as np
import pytest

from tests.support.jobs import Job, example_profile
from tests.support.signals import codes, polar

TWO_PLANES = [polar(0.471, 92.4), polar(0.514, 63.9)]


def run_file(outside_data, name):
    return outside_data / "rotor/tuberlin/csv" / f"{name}.csv"


def test_rotor_recordings(cli, outside_data, expected):
    steady = {name: each for name, each in expected["rotor"].items() if "channels" in each}
    assert len(steady) == 12
    for name, wanted in steady.items():
        result = cli.json("harmonics", outside_data / name)
        assert result["rpm"] == pytest.approx(wanted["rpm"], rel=1e-3)
        assert (result["tach"]["edge"], result["turns"]) == (wanted["leading_edge"], wanted["revolutions"])
        assert codes(result) <= {"weak-signal"}
        assert [channel["name"] for channel in result["channels"]] == list(wanted["channels"])
        for channel in result["channels"]:
            for order, right in zip(channel["orders"], wanted["channels"][channel["name"]].values(), strict=False):
                miss = polar(order["amplitude"], order["phase_deg"]) - polar(right["amp"], right["lag_deg"])
                assert abs(miss) < 0.25 * right["std_err"]
            assert channel["orders"][0]["uncertainty"] == pytest.approx(
                wanted["channels"][channel["name"]]["1x"]["std_err"], rel=0.15
            )


def test_a_real_recording_without_its_tach(cli, outside_data):
    result = cli.json("harmonics", run_file(outside_data, "exercise"), "--tach", "none", "--rpm", 1550)
    assert result["rpm"] == pytest.approx(1624.3, rel=1e-3)
    assert result["channels"][0]["orders"][0]["amplitude"] == pytest.approx(0.19, abs=0.002)


def test_a_run_up_is_named_unsteady(cli, outside_data):
    assert "unsteady-speed" in codes(cli.json("harmonics", run_file(outside_data, "runup_coastdown")))


@pytest.mark.parametrize("flags", [[], ["--rate", 50000], ["--rate", 50000, "--tach", 1]])
def test_one_pulse_is_refused(cli, outside_data, flags):
    assert "only 1 pulse" in cli.refusal("harmonics", outside_data / "rotor/mafaulda/14.5408_fragment.csv", *flags)


def test_nist_and_minimum_zone_points(cli, outside_data, expected):
    sets = {name: each for name, each in expected["roundness"].items() if "LSC" in each}
    assert len(sets) == 18
    for name, wanted in sets.items():
        result = cli.json("roundness", outside_data / name)
        for circle in {"LSC", "MZC", "MIC", "MCC"} & set(wanted):
            assert result["roundness"][circle.lower()] == pytest.approx(wanted[circle]["RONt"], rel=1e-7, abs=1e-12)
        if "published" in wanted:
            published = float((outside_data / name).with_suffix(".fit").read_text().split()[-1])
            assert result["circle"]["diameter"] == pytest.approx(published, abs=1e-9, rel=0)
            assert (result["roundness"]["mzc"] is None) == (wanted["arc_span_deg"] < 190)


def test_the_talyrond_trace(cli, outside_data, expected):
    name = "roundness/talyrond/profile.txt"
    wanted = expected["roundness"][name]
    for upr, circles in wanted["RONt"].items():
        result = cli.json("roundness", outside_data / name, "--upr", upr.replace("unfiltered", "none"))
        assert result["roundness"] == pytest.approx({key.lower(): value for key, value in circles.items()}, rel=1e-5)
    assert (result["oval"]["size"], result["oval"]["axis_deg"]) == pytest.approx((1.46366, 13.33), rel=2e-4)
    amplitudes = [each["amp"] for each in wanted["harmonics"].values()]
    assert [lobe["amplitude"] for lobe in result["lobes"]] == pytest.approx(amplitudes, rel=1e-4)
    assert [spike["angle_deg"] for spike in result["spikes"]] == pytest.approx([217.7])


def balance(cli, write, outside_data, names, head=""):
    weights = ["", 'weights = { a = "1@0" }', 'weights = { b = "1@0" }']
    runs = [f"[[run]]\nfile = '{run_file(outside_data, name)}'\n{weights[index]}\n" for index, name in enumerate(names)]
    result = cli.json("balance", write(head + "".join(runs)))
    return [polar(each["mass_g"], each["angle_deg"]) for each in result["corrections"].values()], codes(result)


def test_the_mill_with_no_tach(cli, outside_data):
    cut = cli.json("harmonics", outside_data / "mill/cut_3000rpm.csv", "--rpm", 3000)
    orders = cut["channels"][1]["orders"]
    assert (cut["rpm"], {"mains-overlap", "not-a-sensor"} <= codes(cut)) == (pytest.approx(2998, abs=2), True)
    assert [orders[0]["amplitude"], orders[3]["amplitude"]] == pytest.approx([0.088, 0.525], rel=0.04)
    idle = cli.json("harmonics", outside_data / "mill/idle_6000rpm.csv", "--rpm", 6000)
    assert (idle["rpm"], "speed-unsure" in codes(idle)) == (pytest.approx(6000), True)
    assert max(channel["orders"][0]["amplitude"] for channel in idle["channels"]) < 0.55


def test_real_recordings_give_their_tachs_speed_without_it(cli, outside_data, expected):
    for name, wanted in expected["rotor"].items():
        if "tuberlin" in name and "channels" in wanted:
            found = cli.json(
                "harmonics", outside_data / name, "--tach", "none", "--channels", "accel1,accel2", "--rpm", 1550
            )
            is_right = found["rpm"] == pytest.approx(wanted["rpm"], rel=0.003)
            # Only the balanced rotor has too little 1x to overrule a speed that is stated 7 % too high.
            assert ("speed-not-as-stated" if is_right else "speed-unsure") in codes(found)
            assert is_right or "twoplane_run3" in name


def test_balance_on_the_real_runs(cli, write, outside_data):
    found = balance(cli, write, outside_data, [f"twoplane_run{index}" for index in range(3)])
    assert found == (pytest.approx(TWO_PLANES, abs=0.002), set())
    found = balance(cli, write, outside_data, ["oneplane_run0", "oneplane_run1"], 'channels = ["accel1"]\n')
    assert found == (pytest.approx([polar(0.3172, 103.3)], abs=0.002), set())


def test_two_runs_of_one_plane_do_not_pass_for_two_planes(cli, write, outside_data):
    assert "dependent-planes" in balance(cli, write, outside_data, [f"oneplane_run{index}" for index in range(3)])[1]


def test_the_guide_on_the_real_runs(tmp_path, outside_data):
    job = Job(tmp_path / "job.h5", "balance-two-planes", example_profile("recordings.toml"))
    files = iter(run_file(outside_data, f"twoplane_run{index}") for index in range(4))

    def measure(request):
        return job.bench.read_file(request, next(files))

    trial_g = job.until("trial1.fit", measure).add[0].mass_g
    advised = job.until("correction.fit", measure).add
    assert np.array([weight.vector for weight in advised]) / trial_g == pytest.approx(TWO_PLANES, abs=0.005)
    assert [weight.angle_deg for weight in advised] == [92, 64]
    checked = job.until("check1.result", measure).report.values
    assert max(checked["accel1.amplitude"], checked["accel2.amplitude"]) == pytest.approx(0.01095, abs=2e-4)


def test_every_file_of_another_format_gives_its_values(cli, outside_data, expected):
    assert len(expected["formats"]) == 30
    for name, wanted in expected["formats"].items():
        result = cli.json("inspect", outside_data / name)
        in_time = wanted[0].get("function_type", 1) == 1 and "analyser" not in name
        assert ("not-a-time-record" in codes(result)) != in_time, name
        for channel, right in zip(result["channels"], wanted, strict=True):
            assert channel["samples"] == right["n"], name
            for key in {"first", "mean", "rms", "peak", "peak_hz"} & set(right):
                assert channel[key] == pytest.approx(right[key], rel=1e-6, abs=1e-12), (name, key)
            if in_time and right["n"] and (step := right.get("step") or right.get("header_delta_x")):
                assert channel["rate_hz"] == pytest.approx(1 / step, rel=1e-5), name


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("uff/non_ascii_header.uff", "a frequency response"),
        ("uff/sample_dataset58_psd.uff", "a power spectral density"),
        ("analyser/ASCII3KH.TXT", "a spectrum"),
        ("analyser/ASCII3KH.HDR", "the header of"),
        ("analyser/ASCII3KH.X", "the axis of"),
        ("mat/cwru_Normal_0.mat", "--rate"),
        ("lvm/with_comments.lvm", "only 9 rows"),
    ],
)
def test_what_cannot_be_analysed_says_why(cli, outside_data, name, words):
    assert words in cli.refusal("harmonics", outside_data / name)


def test_the_matlab_original_gives_what_its_csv_gives(cli, outside_data):
    result = cli.json(
        "harmonics",
        outside_data / "rotor/tuberlin/awt_UE1_Aufgabe.mat",
        "--rate",
        1554.63,
        "--tach",
        3,
        "--channels",
        "1,2",
    )
    first = result["channels"][0]["orders"][0]
    assert (result["rpm"], first["amplitude"], first["phase_deg"]) == pytest.approx((1624.28, 0.19, 228.1), rel=2e-3)


def test_the_analyzers_10_mv_tone(cli, outside_data):
    result = cli.json("harmonics", outside_data / "analyser/ASCII3KH.TXT", "--rpm", 175_000, "--spectrum", "rms")
    assert (result["rpm"], result["channels"][0]["orders"][0]["amplitude"]) == pytest.approx(
        (180_000, 0.01 * 2**0.5), rel=0.011
    )


def test_the_run_up_and_its_resonances(cli, outside_data, expected):
    result = cli.json("runup", run_file(outside_data, "runup_coastdown"))
    low, high = (each["rpm"] for each in result["resonances"])
    assert (low, 1000 <= high <= 1100) == (pytest.approx(640, abs=20), True)
    blocks = expected["rotor"]["rotor/tuberlin/csv/runup_coastdown.csv"]["blocks_of_8_revolutions"]
    up = result["sweeps"][0]
    rising = blocks[: int(np.argmax([each["rpm"] for each in blocks]))]
    ratios = [
        np.interp(each["rpm"], up["rpm"], up["amplitude"]) / each["accel1_g"]["amp"]
        for each in rising
        if each["rpm"] > 450
    ]
    assert np.median(np.abs(np.array(ratios) - 1)) < 0.03
