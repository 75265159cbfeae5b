"""The figures on speed and 1x under trouble in docs/accuracy.md."""

from collections import Counter

from tests.support.troubled_signals import TACHLESS_KINDS, beside_1x, several_pulses, tachless

COUNT = 300

if __name__ == "__main__":
    print(f"of {COUNT} recordings each")
    for kind in TACHLESS_KINDS:
        print(f"no tach, {kind}: {dict(Counter(tachless(seed, kind) for seed in range(COUNT)))}", flush=True)
    for count in (1, 2, 3, 4, 6, 12):
        named = [sum(several_pulses(seed, count, stated=stated) for seed in range(COUNT)) for stated in (True, False)]
        print(
            f"{count} pulses a turn: counted rightly in {named[0]} with a stated speed, {named[1]} without", flush=True
        )
    for kind in ("steady", "neighbour", "rumble"):
        for turns in (30, 100):
            print(f"{kind}, {turns} turns: {dict(Counter(beside_1x(seed, kind, turns) for seed in range(COUNT)))}")
