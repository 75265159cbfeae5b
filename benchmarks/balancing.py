"""The balancing figures in docs/accuracy.md."""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from tests.support.linear_rotors import DISTURBANCES, checked_job
from tests.support.spindles import MISTAKES, TROUBLES, balance

NAMED = {"wandering", "beat", "poor-fit"}


def brief(seed, options):
    job = balance(seed, **options)
    return replace(job, shown=[], codes=job.codes.union(*(show.report.codes for show in job.shown)))


def one_check(seed, planes, disturbance):
    solution, left = checked_job(seed, planes, disturbance=disturbance)
    return solution.judgement.verdict.status == "pass" and left > 1, solution.mistake is not None


def percent(jobs, holds):
    return f"{100 * np.mean([holds(job) for job in jobs]):.1f} %"


def row(name, jobs):
    print(
        f"{name}: PASS {percent(jobs, lambda job: job.status == 'pass')}, "
        f"MARGINAL {percent(jobs, lambda job: job.status == 'marginal')}, "
        f"truly inside {percent(jobs, lambda job: job.inside)}, "
        f"false PASS {percent(jobs, lambda job: job.false_pass)}, "
        f"blamed {percent(jobs, lambda job: job.blamed)}, "
        f"trouble named {percent(jobs, lambda job: bool(job.codes & NAMED))}, "
        f"{np.mean([job.runs for job in jobs]):.1f} runs",
        flush=True,
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    with ProcessPoolExecutor() as pool:

        def population(**options):
            return list(pool.map(brief, range(count), [options] * count, chunksize=10))

        sound = population()
        removed = 100 * np.quantile([job.removed for job in sound], [0.5, 0.05])
        print(f"removed by the first correction: median {removed[0]:.1f} %, fifth percentile {removed[1]:.1f} %")
        print(f"truth inside the 95 % region: {100 * np.mean([own for job in sound for own in job.covered]):.1f} %")
        for trouble in TROUBLES:
            row(trouble, sound if trouble == "none" else population(trouble=trouble))
        for trouble in ("neighbour", "rumble"):
            row(f"{trouble}, never measured for longer", population(trouble=trouble, longest=1))
        jobs = population(one_plane=True)
        row("one plane only", jobs)
        print(f"  another plane named: {percent(jobs, lambda job: 'cannot-reach-limit' in job.codes)}")
        for mistake in MISTAKES:
            print(
                f"{mistake}: a mistake named {percent(population(mistake=mistake), lambda job: job.blamed)}", flush=True
            )
        for disturbance in DISTURBANCES:
            for planes in (1, 2):
                jobs = list(pool.map(one_check, range(count), [planes] * count, [disturbance] * count, chunksize=10))
                false_pass, blamed = 100 * np.mean(jobs, axis=0)
                print(f"{planes}-plane matrix, {disturbance}: false PASS {false_pass:.1f} %, blamed {blamed:.1f} %")
