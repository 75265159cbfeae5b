import numpy as np
import pytest

from assistant.machines.profile import Profile
from procedures.balancing.wheels import SPINDLE_SIZES_MM
from procedures.core.errors import SpindlewiseError
from tests.conftest import ROOT
from tests.support.jobs import Job, example_profile
from tests.support.signals import codes

USUAL = ("--mass-kg", 2, "--rpm", 10000)


def test_tolerance(cli):
    result = cli.json("tolerance", "--grade", 6.3, *USUAL)
    assert (result["unbalance_gmm"], result["eccentricity_um"]) == pytest.approx((12.03, 6.02), abs=0.005)
    assert cli.json("tolerance", "--application", "fine-finish", *USUAL)["unbalance_gmm"] == result["unbalance_gmm"]


@pytest.mark.parametrize(("distances", "share"), [((40, 60), 0.6), ((10, 90), 0.7), ((90, 10), 0.3)])
def test_the_nearer_plane_keeps_more_but_within_bounds(cli, distances, share):
    result = cli.json("tolerance", "--grade", 6.3, *USUAL, "--planes-mm", *distances)
    assert result["planes_gmm"] == pytest.approx(np.array([share, 1 - share]) * result["unbalance_gmm"])


@pytest.mark.parametrize(("length_mm", "planes"), [(19, 1), (20, 2)])
def test_one_plane_or_two(cli, length_mm, planes):
    assert (
        cli.json("tolerance", "--grade", 1, *USUAL, "--length-mm", length_mm, "--diameter-mm", 100)["planes_needed"]
        == planes
    )


@pytest.mark.parametrize(("holder", "warned"), [("hsk", set()), ("steep-taper", {"finer-than-holder"})])
def test_a_grade_finer_than_the_holder_clamps(cli, holder, warned):
    assert codes(cli.json("tolerance", "--grade", 6.3, *USUAL, "--holder", holder)) == warned


@pytest.mark.parametrize(("residual", "status"), [(6, "pass"), (11.5, "marginal"), ("1,3 g·cm", "fail")])
def test_a_residual_is_judged(cli, residual, status):
    assert cli.json("tolerance", "--grade", 6.3, *USUAL, "--residual-gmm", residual)["residual"]["status"] == status


def test_the_papers_wheel(cli):
    result = cli.json(
        "wheel", "--size", "600x75x305", "--unbalanced-mass-g", 30, "--accuracy", "AA", "--radius-mm", 110
    )
    assert [result[key] for key in ("mass_kg", "unbalance_gmm", "capacity_gmm", "sliding_g")] == pytest.approx(
        [39.3, 9000, 9900, 30], abs=0.02
    )


@pytest.mark.parametrize(
    ("size", "wheel_class", "printed"), [("400×40×127", 3, 14300), ("900x80x305", 4, 128700), ("900x80x305", 2, 49500)]
)
def test_capacities_of_the_papers_table(cli, size, wheel_class, printed):
    assert cli.json("wheel", "--size", size, "--class", wheel_class, "--accuracy", "aa")[
        "capacity_gmm"
    ] == pytest.approx(printed)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("tolerance", *USUAL), "either --grade or"),
        (("tolerance", "--grade", 0, *USUAL), "above 0"),
        (("wheel", "--size", "600x75"), "no wheel size"),
        (("wheel", "--size", "305x75x600"), "No wheel has"),
        (("wheel", "--size", "600x75x305", "--class", 2), "from the wheel's standard"),
    ],
)
def test_bad_input(cli, arguments, cause):
    assert cause in cli.refusal(*arguments)


def test_the_catalogue_ships_its_19_sizes_and_no_invented_weight(tmp_path):
    profile = Profile.load(ROOT / "examples" / "grinder.toml")
    assert list(map(int, profile.file.catalogue)) == list(SPINDLE_SIZES_MM)
    assert len(SPINDLE_SIZES_MM) == 19
    assert not any(each.weights_g or each.sliding_g for each in profile.file.catalogue.values())
    report = Job(tmp_path / "job.h5", "balance-one-plane", profile).until("setup.tolerance").report
    assert "may need 9900" in str(report.lines[-1])

    by_size = ("sliding_g = 35", "spindle_mm = 68")
    with pytest.raises(SpindlewiseError, match=r"your own sliding_g in \[catalogue\] for size 70"):
        example_profile("grinder.toml", a=by_size)
    filled = example_profile("grinder.toml", a=by_size, b=("\n70 = {}", "\n70 = { sliding_g = 41 }"))
    assert filled.machine.balancing.planes[0].sliding_g == 41
