"""`balance` on a rotor that takes screws or sliding masses. Its vibration is 2@30 a gram, and it needs 4@70."""

import numpy as np
import pytest

from tests.support.job_files import job_text
from tests.support.signals import polar

SCREWS = "planes.a = {{ radius_mm = 50, holes = {}, weights_g = {{ S = 0.5, M = 1.2, L = 3.0 }} }}"
SLIDING = "planes.a = {{ radius_mm = 50, sliding = 2, sliding_g = {} }}"


def reading(*weights):
    vibration = polar(2, 30) * (sum(polar(*weight) for weight in weights) - polar(4, 70))
    return [f"{abs(vibration):.4f}@{np.angle(vibration, deg=True):.2f}"]


def job(head, *fitted):
    runs = [('a = "2@0"', reading((2, 0)))]
    if fitted:
        runs.append((f"a = {[f'{mass}@{angle}' for mass, angle in fitted]}", reading(*fitted)))
    return job_text(reading(), *runs, head=head) + ("check = true" if fitted else "")


def total(pieces):
    return sum(polar(piece["mass_g"], piece["angle_deg"]) for piece in pieces)


def test_fit_is_added_on_top_and_rounded_takes_the_place_of_what_comes_off(cli, write):
    on = (3, 90), (0.5, 0)
    trim = cli.json("balance", write(job(SCREWS.format(4), *on)))["check"]["trims"]["a"]
    assert total(trim["fit"]) == pytest.approx(polar(4, 70) - polar(3, 90) - polar(0.5, 0), abs=0.01)
    assert (total(trim["take_off"]), total(trim["rounded"])) == pytest.approx((0.5, 1.2))


def test_a_trim_takes_no_more_screws_than_it_is_worth(cli, write):
    trim = cli.json("balance", write(job(SCREWS.format(6), (3, 60))))["check"]["trims"]["a"]
    assert len(trim["rounded"]) <= 2
    assert abs(polar(3, 60) + total(trim["rounded"]) - total(trim["take_off"]) - polar(4, 70)) < 0.15


def test_sliding_masses_are_trimmed_by_moving_them(cli, write):
    path = write(job(SLIDING.format(5), (5, 0), (5, 140)))
    assert total(cli.json("balance", path)["check"]["trims"]["a"]["fit"]) == pytest.approx(polar(4, 70), abs=0.01)
    assert "by moving the sliding masses" in cli("balance", path).stdout.split("To trim it")[1]


@pytest.mark.parametrize(("angles", "phase"), [("against-rotation", "lag"), ("with-rotation", "lead")])
def test_the_vibration_expected_is_that_with_what_can_be_fitted(cli, write, angles, phase):
    path = write(job(f'angles = "{angles}"\nphase = "{phase}"\n{SLIDING.format(1.5)}'))
    assert "Vibration expected afterwards: 2.00 at 280°" in cli("balance", path).stdout
