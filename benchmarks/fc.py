"""The Fc figures in docs/accuracy.md. An argument gives another count of machines."""

import sys
from concurrent.futures import ProcessPoolExecutor

from tests.support.borers import PY_N, scores, truthfulness

MACHINES = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
CASES = (
    ("free angle", "ideal", {}),
    ("free angle", "careful", {}),
    ("free angle", "rough", {}),
    ("free angle, five borings", "rough", {"most_borings": 5}),
    ("free angle, cap of 5 Py", "rough", {"cap_n": 5 * PY_N}),
    *(
        (name, shop, how)
        for name, how in (
            ("published table", {"method": "table"}),
            ("in line", {"method": "in-line"}),
            ("no axes", {"gauge": 0}),
            ("mirrored gauge", {"gauge": -1}),
            ("mirrored gauge, five borings", {"gauge": -1, "most_borings": 5}),
            ("cos α law, free angle", {"law": "cos-alpha"}),
            ("cos α law, published table", {"law": "cos-alpha", "method": "table"}),
        )
        for shop in ("ideal", "rough")
    ),
)


def line(name, shop, figures):
    return f"{name:<30}{shop:<9}" + "  ".join(f"{key} {value:5.1f}" for key, value in figures.items())


if __name__ == "__main__":
    print(f"{MACHINES} machines, in per cent, but for the mean count of borings")
    with ProcessPoolExecutor() as pool:
        rows = [(name, shop, pool.submit(scores, MACHINES, shop, **how)) for name, shop, how in CASES]
        rows.append(("what it says", "rough", pool.submit(truthfulness, MACHINES, "rough")))
        for name, shop, future in rows:
            print(line(name, shop, future.result()), flush=True)
