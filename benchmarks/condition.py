"""The figures on the health check, the bump test and bearings in docs/accuracy.md."""

from collections import Counter

from assistant.training.profiles import training_profile
from tests.support.conditions import alarms_on_a_sound_machine, health_of, random_bearing, random_bump, soft_blows

# The tests use lower seeds.
SEEDS = range(1000, 1300)

if __name__ == "__main__":
    alarms = [alarms_on_a_sound_machine(seed) for seed in SEEDS]
    print(f"{len(SEEDS)} sound: {sum(map(bool, alarms))} with an alarm, {Counter(map(str, filter(None, alarms)))}")
    found = Counter(
        "bearing-knocks" in health_of(training_profile("knocking-bearing", seed)).report.codes for seed in SEEDS[:100]
    )
    print(f"100 machines with a pitted race: {found[True]} found", flush=True)
    for size in (0, 0.3, 0.5, 1, 2):
        print(
            f"knocks {size} times the noise: {dict(Counter(random_bearing(seed, size) for seed in SEEDS))}", flush=True
        )
    print(f"bump tests: {dict(Counter(map(random_bump, SEEDS)))}")
    print(f"soft blows: {dict(Counter(map(soft_blows, SEEDS)))}")
