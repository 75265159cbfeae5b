"""Install from wheels with no index, and from a git URL, each into a clean environment.

Run it as `python -m tests.support.installs`.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.conftest import ROOT
from tests.support.terminal import in_terminal


def run(*command):
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def try_out(name, *source):
    Path(name).mkdir()
    run(sys.executable, "-m", "venv", f"{name}/env")
    run(f"{name}/env/bin/pip", "install", "--quiet", "--disable-pip-version-check", *source)
    command = f"{name}/env/bin/spindlewise"
    run(command, "demo", "--out", f"{name}/demo.h5")
    run(command, "report", f"{name}/demo.h5", "--out", f"{name}/demo.html")
    assert "<svg" in Path(f"{name}/demo.html").read_text(encoding="utf-8")
    run(command, "examples", f"{name}/examples")
    run(command, "drive", f"{name}/examples/lathe-drive.toml")
    in_ukrainian = subprocess.check_output([command, "--help"], env=os.environ | {"SPINDLEWISE_LANGUAGE": "uk"})
    assert "Показати" in in_ukrainian.decode()
    with in_terminal(command, "train", "one-plane", "--out", f"{name}/lesson.h5") as terminal:
        terminal.wait_for(b"PASS", b"\r")
    print(f"From {name}: demo, report, examples, Ukrainian and train work.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["SPINDLEWISE_MACHINES"] = str(Path(folder) / "machines")
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--wheel-dir", "wheelhouse", ROOT)
        try_out("wheels", "--no-index", "--find-links", "wheelhouse", "spindlewise")
        try_out("git", f"git+{ROOT.as_uri()}")
