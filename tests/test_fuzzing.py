"""Whatever our parsers are given, the outcome is a value or our own error. FUZZ_ROUNDS makes the run longer."""

import json
import math
import os
import random
import re
from collections import Counter

import numpy as np
import pytest

from assistant import api
from assistant.machines.profile import Profile
from assistant.operations.drive import drive
from assistant.operations.inspect import inspect
from assistant.operations.spindle import spindle
from assistant.training.profiles import training_profile
from drivers.digitisers.digitiser import Digitiser
from drivers.gauges.gauge import Gauge
from drivers.registry import models_of
from drivers.sensitivity import parse_sensitivity
from procedures.core.errors import SpindlewiseError
from procedures.core.units import parse_polar, parse_value
from tests.conftest import ROOT
from tests.support.clock import skipping_sleeps
from tests.support.emulated import FRONT, LASER, MARK, emulated

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))
EXAMPLES = ROOT / "examples"
SCRAPS = [
    *(
        "",
        "-",
        "+",
        ".",
        ",",
        ";",
        "\t",
        " ",
        "\n",
        "\r",
        "\0",
        '"',
        "#",
        "@",
        "/",
        "e",
        "[",
        "]",
        "(",
        "°",
        "µm",
        "٣",
        "²",
    ),
    *(
        "0",
        "-1",
        "9" * 30,
        "1e308",
        "1e999",
        "1e-320",
        "nan",
        "inf",
        "1_0",
        "0x1",
        "mm",
        "Hz",
        "rad",
        "\ufeff",
        "\udc80",
    ),
]
NUMBERS = ["0", "-1", "1", "2", "1e-9", "1e-4", "0.5", "90", "180", "1000", "1e5", "1e9", "nan", '"x"', "[]", "true"]


def mutated(text, chance, reach=None):
    for _ in range(chance.randint(1, 3)):
        start = chance.randrange(min(len(text), reach or len(text)) + 1)
        end = start + chance.choice([0, 1, 1, 2, 8, 40])
        text = text[:start] + chance.choice([*SCRAPS, text[start:end] * 2]) + text[end:]
    return text


def outcomes(read, texts):
    seen = Counter()
    for text in texts:
        try:
            read(text)
            seen["value"] += 1
        except SpindlewiseError:
            seen["error"] += 1
        except Exception as error:
            raise AssertionError(repr(text[:1500])) from error
    return set(seen)


def finite(*values):
    assert all(value is None or math.isfinite(value) for value in values)


@pytest.mark.parametrize(
    ("sample", "read"),
    [
        ("1,5 oz", lambda text: finite(parse_value(text, "mass", "g"))),
        ("-2.5e1", lambda text: finite(parse_value(text))),
        ("1.15 g@30°", lambda text: finite(*parse_polar(text, "mass", "g"))),
        ("100 mV/g", lambda text: finite(parse_sensitivity(text).per_volt)),
    ],
)
def test_typed_values(sample, read):
    chance = random.Random(sample)
    assert outcomes(read, (mutated(sample, chance) for _ in range(3000 * ROUNDS))) == {"value", "error"}


def through_file(path, command):
    def read(text):
        path.write_bytes(text.encode("utf-8", "surrogateescape"))
        result = command(path)
        json.dumps(
            result.as_json() if hasattr(result, "as_json") else result if isinstance(result, dict) else 0,
            allow_nan=False,
        )

    return read


@pytest.mark.parametrize(
    ("name", "command"), [("vibration.csv", api.harmonics), ("vibration.csv", inspect), ("hole.csv", api.roundness)]
)
def test_text_tables(tmp_path, name, command):
    chance, text = random.Random(name), (EXAMPLES / name).read_text(encoding="utf-8")
    text = "\n".join(text.splitlines()[:400]) + "\n"
    texts = (mutated(text, chance, chance.choice([60, 300, None])) for _ in range(150 * ROUNDS))
    assert outcomes(through_file(tmp_path / name, command), texts) == {"value", "error"}


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("two-planes.toml", api.balance),
        ("two-borings.toml", api.fc),
        ("milling-spindle.toml", spindle),
        ("grinding-head.toml", spindle),
        ("lathe-drive.toml", drive),
        ("modelled-head.toml", Profile.load),
        ("laser-and-scope.toml", Profile.load),
        ("scenario.toml", lambda path: training_profile(str(path))),
    ],
)
def test_toml_files_with_odd_numbers(tmp_path, name, command):
    chance, text = random.Random(name), re.sub("#.*", "", (EXAMPLES / name).read_text(encoding="utf-8"))
    count = len(re.findall(r"\b\d[\d.e-]*", text))

    def odd(number):
        return chance.choice(NUMBERS) if chance.random() < 1.5 / count else number[0]

    texts = (re.sub(r"\b\d[\d.e-]*", odd, text) for _ in range(40 * ROUNDS))
    assert outcomes(through_file(tmp_path / name, command), texts) == {"value", "error"}


@pytest.mark.parametrize(
    "model",
    [
        LASER,
        *(gauge for gauge in models_of(Gauge) if gauge != "line-gauge"),
        *(model for model in models_of(Digitiser) if model != "sound-card"),
    ],
)
def test_wire_replies(model):
    chance, is_gauge = random.Random(model), model in models_of(Gauge)

    def hasty(tables):
        for table in tables["instruments"].values():
            table["timeout_s"] = 0.3

    def measure(spoilt_reply):
        replies = iter(range(10**9))
        workshop.servers[model].spoil = lambda reply: (
            mutated(reply.decode("latin-1"), chance, 80).encode("latin-1", "replace")
            if next(replies) == int(spoilt_reply)
            else reply
        )
        answer = bench.measure(MARK if is_gauge else FRONT, 0)
        finite(answer.um if is_gauge else answer.rate_hz * float(np.sum(answer.channels[0].samples)))

    wiring = {"gauge": model} if is_gauge else {"digitiser": "rigol-dho" if model == LASER else model}
    with skipping_sleeps(), emulated(**wiring, change=hasty) as (workshop, bench):
        places = (str(chance.randrange(2 if is_gauge else 12)) for _ in range(4 * ROUNDS))
        assert outcomes(measure, places)
