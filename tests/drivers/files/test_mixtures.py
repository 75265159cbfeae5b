"""A known signal or hole, in a random mixture of forms, gives the truth or a refusal."""

import os

import pytest

from tests.support.written_files import hole_outcome, vibration_outcome

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 1))


@pytest.mark.parametrize("batch", range(2 * ROUNDS))
@pytest.mark.parametrize(("outcome", "count"), [(vibration_outcome, 40), (hole_outcome, 100)])
def test_the_truth_or_a_refusal(tmp_path, outcome, count, batch):
    outcomes = {seed: outcome(tmp_path, seed) for seed in range(batch * count, (batch + 1) * count)}
    assert {seed: text for seed, text in outcomes.items() if text.startswith("wrong")} == {}
    # A reader that refused everything would be safe, and useless.
    assert list(outcomes.values()).count("right") >= 0.9 * count
