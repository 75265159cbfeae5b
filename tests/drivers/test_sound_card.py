"""The sound card, through the real PortAudio and ALSA."""

import builtins
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import tomlkit
from scipy import signal

from drivers.digiducer import calibration_in
from drivers.links import audio
from procedures.core.errors import SpindlewiseError
from procedures.vibration.analysis import analyse_vibration
from tests.support.cheap_inputs import (
    HZ,
    LAG_DEG,
    RATE_HZ,
    RPM,
    Card,
    bench_of,
    first_order,
    machine,
    request_for,
    stereo,
)

CODEC = {"model": "sound-card", "port": "codec"}
ACCELEROMETER, CONDITIONER = "333D01 10544543667971972140623", "485B39 200159807943590799265210723"


@pytest.fixture
def card(tmp_path, monkeypatch):
    return Card(tmp_path, monkeypatch)


def refusal(tables):
    with bench_of(tables) as bench, pytest.raises(SpindlewiseError) as caught:
        first_order(bench)
    assert caught.value.remedy
    return caught.value.cause


def high_passed(frames, corner_hz):
    return signal.sosfilt(signal.butter(1, corner_hz, "highpass", fs=RATE_HZ, output="sos"), frames, axis=0)


def test_a_calibrated_card_gives_size_and_phase(card):
    with bench_of(machine(CODEC | {"full_scale_v": 2}, sensitivity="100 mV/g")) as bench:
        unit, first, codes = first_order(bench)
    assert (unit, codes) == ("g", set())
    assert (first.amplitude, first.phase_deg) == (pytest.approx(4, rel=1e-3), pytest.approx(LAG_DEG, abs=0.2))


@pytest.mark.parametrize("keys", [({}, None), ({}, "100 mV/g"), ({"full_scale_v": 2}, None)])
def test_with_any_part_of_the_scale_missing_there_is_no_physical_unit_and_no_limit(card, keys):
    with bench_of(machine(CODEC | keys[0], sensitivity=keys[1])) as bench:
        unit, first, codes = first_order(bench)
        assert bench.profile.machine.balancing.limit is None
    assert (unit, first.amplitude) == (
        ("V", pytest.approx(0.4, 1e-3)) if keys[0] else ("counts", pytest.approx(6554, 1e-3))
    )
    assert codes == {"uncalibrated"}


@pytest.mark.parametrize(("corner_hz", "share"), [(0.8, 0.03), (5, 0.25), (20, 0.03), (20, 0.25), (20, 0.45)])
@pytest.mark.parametrize("hz", [10.3, HZ])
def test_a_high_pass_is_undone_and_a_drooping_mark_is_timed(card, corner_hz, share, hz):
    card.play(high_passed(stereo(hz=hz, share=share, seconds=5), corner_hz))
    tables = machine(CODEC | {"full_scale_v": 1, "high_pass_hz": corner_hz}, sensitivity="1 V/g")
    with bench_of(tables) as bench:
        found = analyse_vibration(bench.record(bench.sensors(request_for(bench)), 60 * hz, 30, lambda _: None)[0])
    first = found.channels[0].orders[0]
    assert (first.amplitude, first.phase_deg) == (pytest.approx(0.2, rel=0.005), pytest.approx(LAG_DEG, abs=0.3))


def cut(frames, count):
    return np.delete(frames, np.s_[38_000 : 38_000 + count], axis=0)


def from_frame(frames, start, columns, value):
    frames[start:, columns] = value(frames[start:, columns])
    return frames


FAULTS = {
    "clipping": (lambda: stereo(1.3), "Channel 1 is clipped"),
    "clipped before the coupling": (lambda: high_passed(np.clip(stereo(), -0.15, 0.4), 3), "Channel 1 is clipped"),
    "automatic gain": (lambda: stereo() * np.exp(-np.arange(4 * RATE_HZ) / RATE_HZ)[:, None], "changed their height"),
    "muted": (lambda: 0 * stereo(), "Channel 1 is silent"),
    "a dead sensor": (lambda: stereo() * [0, 1], "Channel 1 is silent"),
    "mono": (lambda: stereo().mean(axis=1, keepdims=True) * [1, 0.9], "mono"),
    "48 lost": (lambda: cut(stereo(), 48), "Samples were lost 0.2"),
    "480 lost": (lambda: cut(stereo(), 480), "Samples were lost 0.2"),
    "1024 lost": (lambda: cut(stereo(), 1024), "Samples were lost 0.2"),
    "filled with zeros": (lambda: np.insert(stereo(), [38_000] * 480, 0, axis=0), "Samples were lost 0.3"),
    "the sensor's plug": (lambda: from_frame(stereo(), 40_000, 0, lambda rest: rest / 500), "came and went"),
    "swapped": (lambda: stereo()[:, ::-1], "jumps between two levels"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_ends_in_a_cause_and_never_in_a_reading(card, fault):
    frames, cause = FAULTS[fault]
    card.play(frames())
    assert cause in refusal(machine(CODEC))


@pytest.mark.parametrize("start", [0, 40_000])
def test_a_tach_whose_cable_is_pulled_gives_no_clean_reading(card, start):
    card.play(from_frame(stereo(), start, 1, lambda rest: np.random.default_rng(0).normal(0, 1e-4, len(rest))))
    assert "tach" in refusal(machine(CODEC))


@pytest.mark.parametrize("leak", [-0.01, 0.003])
def test_the_tach_that_leaks_into_a_small_signal_is_taken_out(card, leak):
    frames = stereo(0.002, share=0.4)
    card.play(frames + leak * frames[:, ::-1] * [1, 0])
    with bench_of(machine(CODEC | {"full_scale_v": 1}, sensitivity="1 V/g")) as bench:
        first = first_order(bench)[1]
    assert (first.amplitude, first.phase_deg) == (pytest.approx(0.002, rel=0.02), pytest.approx(LAG_DEG, abs=1))


def test_a_run_is_held_against_the_first(card):
    noise = np.random.default_rng(5).normal(0, 0.002, (4 * RATE_HZ, 2)) * [1, 0]
    with bench_of(machine(CODEC)) as bench:
        codes = []
        for frames in (stereo() + noise, stereo(0.002) + noise, 1.3 * (stereo() + noise), stereo(0.002)):
            card.play(frames)
            codes.append(first_order(bench)[2] & {"gain-changed", "signal-fell"})
    assert codes == [set(), set(), {"gain-changed"}, {"signal-fell"}]


@pytest.mark.parametrize("hum", [0, 0.005])
def test_a_stopped_spindle_with_noise_and_hum_passes_the_check(card, cli, write, hum):
    card.play(5 * stereo(0, height=0) + stereo(hum, hz=50)[:, :1] * [0.3, 1])
    result = cli.json("check", write(tomlkit.dumps(machine(CODEC))))
    assert "no-tach-pulse" in {warning["code"] for warning in result["warnings"]}


def test_a_card_that_is_pulled_in_the_middle_and_plugged_in_again(card, monkeypatch):
    take = audio.AudioLink._take_block
    with bench_of(machine(CODEC | {"timeout_s": 0.5})) as bench:
        with monkeypatch.context() as patch:
            # PortAudio then stops calling, and says nothing.
            patch.setattr(
                audio.AudioLink, "_take_block", lambda link, *block: link._frames < 30_000 and take(link, *block)
            )
            with pytest.raises(SpindlewiseError, match="stream broke off"):
                first_order(bench)
        card.name("HDA Intel")
        with pytest.raises(SpindlewiseError, match="No sound input has this in its name") as caught:
            first_order(bench)
        assert "HDA Intel" in caught.value.remedy
        card.name("HDA Intel", "USB Audio CODEC")
        assert first_order(bench)[1].phase_deg == pytest.approx(LAG_DEG, abs=0.2)


def test_an_overflow_that_the_system_flags(card, monkeypatch):
    """No file can overflow, so the flag is put in on its way from PortAudio."""
    take = audio.AudioLink._take_block

    def flagged(link, data, frames, times, _status):
        take(link, data, frames, times, SimpleNamespace(input_overflow=30_000 < link._frames < 33_000))

    monkeypatch.setattr(audio.AudioLink, "_take_block", flagged)
    assert "Samples were lost" in refusal(machine(CODEC))


def test_a_device_of_one_channel(card, monkeypatch):
    monkeypatch.setattr(audio, "audio_inputs", lambda: [audio.AudioDevice(0, "CODEC", "ALSA", 1)])
    assert "mono input" in refusal(machine(CODEC))


def test_a_name_that_fits_two_cards(card):
    card.name("USB Audio CODEC", "Other CODEC")
    assert "Several sound inputs" in refusal(machine(CODEC))


def test_without_portaudio_it_says_how_to_get_it(monkeypatch):
    real = builtins.__import__

    def importing(name, *rest, **options):
        if name == "sounddevice":
            raise OSError("PortAudio library not found")
        return real(name, *rest, **options)

    monkeypatch.setattr(builtins, "__import__", importing)
    with bench_of(machine(CODEC)) as bench, pytest.raises(SpindlewiseError, match="PortAudio is missing") as caught:
        first_order(bench)
    assert ("libportaudio2" if sys.platform == "linux" else "sounddevice") in caught.value.remedy


@pytest.mark.parametrize(
    ("name", "serial", "date", "full_scales"),
    [
        (ACCELEROMETER, "054454", "2014-06-23", (23.32 * 9.80665, 11.89 * 9.80665)),
        (f"Microphone ({CONDITIONER})", "001598", "2021-07-23", (10.560, 10.495)),
        ("485B39 200288708050190807212250: USB Audio (hw:2,0)", "002887", None, (10.420, 10.392)),
        ("485B39 300159807943590799265210723", "001598", "2021-07-23", (10.560 / 20, 10.495 / 20)),
    ],
)
def test_the_calibration_in_a_name(name, serial, date, full_scales):
    found = calibration_in(name)
    assert (found.serial, found.date, found.full_scales) == (serial, date, pytest.approx(full_scales, rel=5e-4))


@pytest.mark.parametrize(
    "name", [f"Microphone ({ACCELEROMETER}"[:31], "TMS 333D", "485B39 900159807943590799265210723"]
)
def test_a_calibration_that_is_cut_off_or_unknown_is_never_made_up(card, name):
    card.name(name)
    is_sensor = "333D" in name
    tables = machine(CODEC | {"port": "333D" if is_sensor else "485B39"}, tach=None if is_sensor else 2)
    assert "calibration" in refusal(tables)


def test_a_485b39_gives_volts_by_its_own_calibration(card):
    card.name(CONDITIONER)
    with bench_of(machine(CODEC | {"port": "485B39"}, sensitivity="100 mV/g")) as bench:
        unit, first, codes = first_order(bench)
        assert bench.connections.facts("input")["settings"]["serial number"] == "001598"
    assert (unit, first.amplitude, codes) == ("g", pytest.approx(0.2 * 10.560 / 0.1, rel=1e-3), set())


@pytest.mark.parametrize("m_s2", [3, 150])
def test_a_333d_uses_its_finer_channel_until_that_clips(card, m_s2):
    card.name(ACCELEROMETER)
    card.play(stereo(1)[:, :1] * m_s2 * np.array([36679, 71972]) / 2**23)
    with bench_of(machine(CODEC | {"port": "333D01"}, tach=None)) as bench:
        unit, first, _codes = first_order(bench)
        assert f"channel {2 if m_s2 < 100 else 1}" in bench.connections.facts("input")["settings"]
    assert (unit, first.amplitude, first.phase_deg) == ("m/s2", pytest.approx(m_s2, rel=2e-3), None)


def test_a_333d_has_no_input_for_a_tach():
    with pytest.raises(SpindlewiseError, match="no input for a tach"), bench_of(machine(CODEC | {"port": "333D01"})):
        pass


def test_the_live_view_runs_on_one_stream(card, monkeypatch):
    starts, start = [], audio.AudioLink.start
    monkeypatch.setattr(audio.AudioLink, "start", lambda *all: starts.append(1) or start(*all))
    card.play(stereo(seconds=20))
    with bench_of(machine(CODEC)) as bench:
        phases = [
            analyse_vibration(bench.look(request_for(bench), 0, n)).channels[0].orders[0].phase_deg for n in range(5)
        ]
        bench.stop_looking()
    assert (len(starts), phases) == (1, pytest.approx([LAG_DEG] * 5, abs=0.3))


def test_a_long_coast_down_comes_whole(card):
    times = np.arange(41 * RATE_HZ) / RATE_HZ
    turns = 100 * 25 * (1 - np.exp(-times / 25))
    card.play(np.column_stack([0.2 * np.cos(2 * np.pi * turns), 0.4 * (turns % 1 < 0.1)]))
    with bench_of(machine(CODEC)) as bench:
        recording = bench.record(bench.sensors(request_for(bench)), RPM, 2000, lambda _: None)[0]
    pulses = np.count_nonzero(np.diff((recording.tach.samples > 6000).astype(int)) > 0)
    assert pulses == pytest.approx(turns[int(40.5 * RATE_HZ)] - turns[RATE_HZ // 2], abs=1)


class TestStandstill:
    REST = stereo(0, height=0)

    @pytest.fixture
    def bench(self, card):
        with bench_of(machine(CODEC)) as bench:
            yield bench

    def motion(self, card, bench, frames):
        card.play(frames)
        return bench.motion(lambda _: None)

    def test_a_quiet_tach_counts_only_once_it_has_been_seen_to_work(self, card, bench):
        assert self.motion(card, bench, self.REST) == "unknown"
        card.play(stereo())
        first_order(bench)
        assert self.motion(card, bench, self.REST) == "still"

    def test_a_tach_that_has_never_worked_hides_no_turning_spindle(self, card, bench):
        with pytest.raises(SpindlewiseError, match="still shakes"):
            self.motion(card, bench, stereo(hz=40, height=0))

    def test_a_neighbour_that_was_there_all_along_is_not_the_spindle(self, card, bench):
        neighbour = stereo(0.05, hz=24.6, height=0)
        card.play(stereo() + neighbour)
        first_order(bench)
        assert self.motion(card, bench, neighbour) == "still"

    @pytest.mark.parametrize(("hz", "height"), [(HZ, 0.02), (0.7, 0.02), (0.7, 0.9)])
    def test_small_and_slow_pulses_are_a_turning_spindle(self, card, bench, hz, height):
        assert self.motion(card, bench, high_passed(stereo(0, hz=hz, height=height), 10)) == "turning"

    @pytest.mark.parametrize(
        ("frames", "cause"),
        [
            (0 * REST, "silent"),
            (0.4 * REST, "as silent as"),
            (stereo(height=0), "still shakes"),
            (stereo(0.02, hz=27, height=0), "still shakes"),
        ],
    )
    def test_silence_is_no_standstill(self, card, bench, frames, cause):
        first_order(bench)
        with pytest.raises(SpindlewiseError, match=cause):
            self.motion(card, bench, frames)
