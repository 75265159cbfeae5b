"""A sound card and a microcontroller that give closed-form signals, with none of the simulator in them."""

import os
import sys
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest
import tomlkit

from assistant.machines.profile import Profile
from assistant.session.bench import Bench
from procedures.guides.steps.requests import MeasureVibration
from procedures.vibration.analysis import analyse_vibration
from tests.support.emulated import needs_portaudio

RPM, HZ, RATE_HZ = 3000, 50.3, 48000
LAG_DEG = 70


def machine(instrument, *, sensitivity=None, tach=2, **balancing):
    wired = {"sensor": "front", "channel": 1} | ({"sensitivity": sensitivity} if sensitivity else {})
    planes = [{"name": "front", "radius_mm": 50}]
    return {
        "name": "Fan",
        "max_rpm": 6000,
        "max_force_n": 200,
        "angles": "against-rotation",
        "mains_hz": 60,
        "balancing": {"rpm": RPM, "unit": "mm/s", "limit": 0.5, "rotor_mass_kg": 5, "planes": planes} | balancing,
        "vibration": {"source": "instrument", "instrument": "input", "inputs": [wired], "turns": 30}
        | ({"tach_channel": tach} if tach else {}),
        "instruments": {"input": {"timeout_s": 2} | instrument},
    }


@contextmanager
def bench_of(tables):
    bench = Bench(Profile.parse(tomlkit.dumps(tables)))
    try:
        yield bench
    finally:
        bench.close()


def request_for(bench):
    unit = bench.profile.machine.balancing.unit
    common = {"id": "", "stage": "", "instruction": "", "rpm": RPM, "weights": ()}
    return MeasureVibration(**common, sensors=("front",), unit=unit, typed_phase="lag")


def first_order(bench):
    """The unit, the 1x, and the codes of all warnings."""
    found = analyse_vibration(bench.measure(request_for(bench), 0), rpm=RPM)
    return found.channels[0].unit, found.channels[0].orders[0], {notice.code for notice in found.notices}


def shake(times, size, hz=HZ):
    return size * np.cos(2 * np.pi * hz * times - np.radians(LAG_DEG))


def mark(times, share=0.1, hz=HZ):
    return (times * hz % 1 < share).astype(float)


def stereo(size=0.2, *, seconds=4, hz=HZ, share=0.1, height=0.4):
    """Shares of the full scale: a sensor on the left, and a tach on the right."""
    times = np.arange(int(seconds * RATE_HZ)) / RATE_HZ
    frames = np.column_stack([shake(times, size, hz), height * (mark(times, share, hz) - share)])
    return frames + np.random.default_rng(1).normal(0, 1e-4, frames.shape)


class Card:
    """An input made of ALSA's file plugin."""

    def __init__(self, folder, monkeypatch):
        needs_portaudio()
        self._samples, self._devices = folder / "samples", folder / "alsa.conf"
        monkeypatch.setenv("ALSA_CONFIG_PATH", str(self._devices))
        self.play(stereo())
        self.name("USB Audio CODEC")

    def name(self, *names):
        plugin = f'type file; slave.pcm {{ type null }}; file "{os.devnull}"; infile "{self._samples}"; format "raw"'
        entries = [f'pcm."{name}" {{ {plugin} }}' for name in names]
        self._devices.write_text("\n".join(["pcm.absent { type hw; card 31 }", *entries]))

    def play(self, frames):
        counts = np.clip(np.round(frames * 2**23), -(2**23), 2**23 - 1).astype("<i4")
        self._samples.with_suffix(".new").write_bytes((counts << 8).tobytes())
        self._samples.with_suffix(".new").replace(self._samples)


class Board:
    """Prints `line(n)` for each sample on a pseudo-terminal, in real time."""

    def __init__(self, line, rate_hz=2000, *, waits_for=b""):
        if sys.platform == "win32":
            pytest.skip("Windows has no pseudo-terminals")
        import tty

        self.line, self.heard, self._rate_hz, self._waits_for = line, b"", rate_hz, waits_for
        self._ours, self._theirs = os.openpty()
        tty.setraw(self._theirs)
        os.set_blocking(self._ours, False)
        self.port, self._pulled = os.ttyname(self._theirs), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def _run(self):
        started, sent, unsent = time.monotonic(), 0, b""
        while not self._pulled.wait(0.004):
            try:
                self.heard += os.read(self._ours, 100)
            except BlockingIOError:
                due = int((time.monotonic() - started) * self._rate_hz)
                if self._waits_for in self.heard:
                    unsent += "".join(map(self.line, range(sent, due))).encode("latin-1")
                sent = due
                while unsent and (written := self._write(unsent)):
                    unsent = unsent[written:]
        os.close(self._ours)
        os.close(self._theirs)

    def _write(self, data):
        try:
            return os.write(self._ours, data)
        except BlockingIOError:
            return 0

    def pull(self):
        self._pulled.set()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.pull()
        self._thread.join()
