"""Every published example, through the commands."""

import json

import pytest

from tests.support.job_files import job_text
from tests.support.signals import codes, polar

# Their tolerances are those of the source, which gives some answers to two figures only.
IDS = """bk-ex1 bk-ex2 bk-ex5 goodman-1964 darlow-1982-2 darlow-1982-3 foiles-2000-minmax balanset-field-A
balanset-field-A-check balanset-field-C-check shreve-four-run split-16-blades split-6-blades split-12-blades
static-to-two-planes iso-hsk63-pokolm iso-toolholder-widia iso-toolholder-pramet iso-fan-150kg force-widia
trial-mass-acoem trial-mass-balanset"""


@pytest.fixture(scope="module")
def examples(outside_data):
    return {
        each["id"]: each for each in json.loads((outside_data / "worked-examples.json").read_text(encoding="utf-8"))
    }


def test_none_is_left_out(examples):
    assert set(examples) == set(IDS.split())


def written(pairs):
    return [f"{size}@{angle}" for size, angle in pairs]


def job_of(example):
    inputs, method = example["inputs"], example["method"]
    if "trial_runs" in inputs:
        head = 'angles = "with-rotation"' if "MINUS" in inputs["angle_convention"] else ""
        pairs = enumerate(zip(written(inputs["trial_masses"]), inputs["trial_runs"], strict=True))
        text = job_text(
            written(inputs["initial"]), *((f'p{n} = "{mass}"', written(run)) for n, (mass, run) in pairs), head=head
        )
        return text + (
            f"[[run]]\ncheck = true\nreadings = {json.dumps(written(inputs['check_run']))}"
            if "implied" in method
            else ""
        )
    if "influence" in inputs:
        planes = "".join(
            f"p{n} = {json.dumps(written(each))}\n" for n, each in enumerate(zip(*inputs["influence"], strict=True))
        )
        return job_text(
            written(inputs["initial"]), head=f'method = "{method.replace("_", "-")}"\n[influence]\n{planes}'
        )
    if method == "four_run_no_phase":
        trials = zip(inputs["trial_angles"], inputs["trial_amplitudes"], strict=True)
        return job_text(
            [inputs["initial_amplitude"]], *((f'p = "{inputs["trial_mass"]}@{at}"', [size]) for at, size in trials)
        )
    mass_g, angle_deg = inputs["weight"]
    if method == "weight_split":
        first, second = inputs["positions_deg"]
        return f'corrections.p = "{mass_g}@{angle_deg}"\nplanes.p.holes = {round(360 / (second - first))}'
    planes = zip(inputs["plane_radii_mm"], inputs["distances_from_cg_mm"], (-1, 1), strict=True)
    text = "".join(
        f"planes.p{side + 1} = {{ radius_mm = {radius}, at_mm = {side * at} }}\n" for radius, at, side in planes
    )
    return f'static_gmm = "{mass_g * inputs["radius_mm"]}@{angle_deg}"\ncentre_mm = 0\n{text}'


def check_tolerance(cli, example):
    inputs, published = example["inputs"], example["published_answer"]
    mass = f"{inputs['rotor_lb']} lb" if "rotor_lb" in inputs else inputs.get("mass_kg", inputs.get("rotor_kg", 1))
    radius = f"{inputs['radius_in']} in" if "radius_in" in inputs else inputs.get("radius_mm", 1)
    flags = ["--grade", inputs.get("grade_mm_s", 1), "--mass-kg", mass, "--rpm", inputs["rpm"], "--radius-mm", radius]
    result = cli.json(
        "tolerance", *flags, "--trial-share", inputs.get("force_fraction", 1), "--residual-gmm", inputs.get("U_gmm", 1)
    )
    mass_g = result["trial"]["by_force_g"] if example["method"] == "trial_mass" else result["mass_g"]
    found = {"U_per_gmm": result["unbalance_gmm"], "e_per_um": result["eccentricity_um"], "mass_g": mass_g}
    found |= {"mass_oz": mass_g / 28.3495, "force_N": result["residual"]["force_n"]}
    assert {key: found[key] for key in published} == pytest.approx(published, rel=example["tolerance"]["pct"] / 100)


@pytest.mark.parametrize("name", IDS.split())
def test_example(cli, write, examples, name):
    example = examples[name]
    if "rpm" in example["inputs"] and "initial" not in example["inputs"]:
        return check_tolerance(cli, example)
    result, published, allowed = (
        cli.json("balance", write(job_of(example))),
        example["published_answer"],
        example["tolerance"],
    )
    found = list((result["check"]["implied"] if result["check"] else result["corrections"]).values())
    assert ("dependent-planes" in codes(result)) == (name == "darlow-1982-2")
    if example["method"] == "min_max":
        largest = max(each["amplitude"] for each in result["residuals"])
        assert largest == pytest.approx(example["recomputed"]["max_residual"], abs=0.001)
    elif "plane2_ratio" in published:
        advised = result["corrections"]["p1"]
        ratio = polar(found[1]["mass_g"], found[1]["angle_deg"]) / polar(advised["mass_g"], advised["angle_deg"])
        assert ratio == pytest.approx(
            polar(published["plane2_ratio"], published["plane2_angle_diff"]), rel=allowed["pct"] / 100
        )
    else:
        found = found[0]["fit"] if example["method"] == "weight_split" else found
        for each, (mass_g, angle_deg) in zip(found, published["weights"], strict=True):
            assert each["mass_g"] == pytest.approx(mass_g, rel=allowed["mass_pct"] / 100)
            assert abs((each["angle_deg"] - angle_deg + 180) % 360 - 180) <= allowed["angle_deg"] + 1e-9
    return None
