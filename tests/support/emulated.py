"""A bench whose instruments are emulators, reached through real pyserial and PyVISA."""

import sys
from contextlib import contextmanager
from ctypes.util import find_library

import pytest
import tomlkit

from assistant.machines.profile import Profile
from assistant.operations.emulate import emulated_profile, open_workshop
from assistant.session.bench import Bench
from procedures.guides.steps.requests import MeasureVibration, ReadMark, TraceHole

LASER = "polytec-ofv5000"
COMMON = {"id": "", "stage": "", "instruction": "", "rpm": 4000, "weights": ()}
FRONT = MeasureVibration(**COMMON, sensors=("front",), unit="um", typed_phase="lag")
BOTH = MeasureVibration(**COMMON, sensors=("front", "rear"), unit="um", typed_phase="lag")
MARK = ReadMark(**COMMON, angle_deg=0, earlier_um=())
HOLE = TraceHole(**COMMON)


def needs_portaudio():
    if sys.platform != "linux" or not find_library("portaudio"):
        pytest.skip("a sound card is emulated with ALSA, and read with PortAudio: install libportaudio2")


@contextmanager
def emulated(digitiser="dataq-di2108", gauge="mahr-c1202", way="marks", *, over=None, change=None, scenario=None):
    """`over` gives a transport by model, and otherwise serial models go over a plain socket, which opens faster."""
    if sys.platform == "win32" and any("pty" in each for each in (over or {}).values()):
        pytest.skip("Windows has no pseudo-terminals")
    with open_workshop(scenario, 1) as workshop, pytest.MonkeyPatch.context() as patch:
        for model in (LASER, digitiser, gauge):
            transport = (over or {}).get(model, None if model == digitiser else "socket")
            if model == "sound-card":
                needs_portaudio()
                patch.setenv(*workshop.plug_in_sound_card(seconds=10).environment.popitem())
            else:
                workshop.serve(model, transport)
            workshop.tables[model]["timeout_s"] = 2
        tables = emulated_profile(workshop, digitiser, gauge, way)
        tables["vibration"]["turns"] = 25
        if change:
            change(tables)
        bench = Bench(Profile.parse(tomlkit.dumps(tables)))
        try:
            yield workshop, bench
        finally:
            bench.close()


def impatient(tables):
    for table in tables["instruments"].values():
        table["timeout_s"] = 0.6


def once(spoil, when=lambda reply: True):
    """Spoils the first reply that `when` picks."""
    done = []

    def maybe(reply):
        if done or not when(reply):
            return reply
        done.append(reply)
        return spoil(reply)

    return maybe
