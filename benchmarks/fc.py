"""The Fc figures in docs/accuracy.md."""

from tests.support.borers import shares

MACHINES = 5000
CASES = (
    ("table", "table", {}),
    ("in line", "in-line", {}),
    ("free angle", "free", {}),
    ("free angle, mirrored gauge", "free", {"mirrored": True}),
    ("sizes only", "free", {"axes": False}),
)

if __name__ == "__main__":
    print(f"{MACHINES} machines, in per cent: inside the limit, worse than with no weight, a false PASS; most borings")
    for law in ("tensor", "cos-alpha"):
        for name, method, how in CASES:
            found = shares(MACHINES, law, method, **how)
            figures = f"{found.inside:6.1f} {found.worse:6.2f} {found.false_passes:6.2f} {found.most_borings:3}"
            print(f"{law:<10} {name:<27} {figures}", flush=True)
        print(f"{law:<10} {'the ideal weight in line':<27} {found.ideal_in_line:6.1f}")
