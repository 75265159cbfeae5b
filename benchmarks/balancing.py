"""The balancing figures in docs/accuracy.md."""

import sys

import numpy as np

from tests.support.spindles import balance

if __name__ == "__main__":
    jobs = [balance(seed) for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)]
    removed = 100 * np.quantile([job.removed for job in jobs], [0.5, 0.05])
    print(f"{len(jobs)} spindles")
    print(f"removed by the first correction: median {removed[0]:.1f} %, fifth percentile {removed[1]:.1f} %")
    print(f"inside G1 after one trim at most: {100 * np.mean([job.inside for job in jobs]):.1f} %")
    print(f"truth inside the 95 % region: {100 * np.mean([each for job in jobs for each in job.covered]):.1f} %")
    print(
        f"false passes: {sum(job.false_pass for job in jobs)}; mistakes blamed on a sound job: "
        f"{sum(job.blamed for job in jobs)}"
    )
