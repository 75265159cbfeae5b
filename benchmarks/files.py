"""A known vibration and a known hole in random mixtures of file forms: how many are right, refused or wrong."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.support.written_files import hole_outcome, vibration_outcome

if __name__ == "__main__":
    first = int(sys.argv[1]) if sys.argv[1:] else 0
    with tempfile.TemporaryDirectory() as folder:
        for outcome, count in ((vibration_outcome, 1000), (hole_outcome, 3000)):
            outcomes = {seed: outcome(Path(folder), seed) for seed in range(first, first + count)}
            print(outcome.__name__, dict(Counter(text.partition(":")[0] for text in outcomes.values())))
            for seed, text in outcomes.items():
                if text != "right":
                    print(f"  {seed}: {text}")
