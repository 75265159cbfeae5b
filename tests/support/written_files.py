"""One known vibration and one known hole, each written down in a random mixture of the forms that people use.

Nothing here comes from the readers: the spellings and their sizes are listed anew.
"""

import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import xlwt

from assistant import api
from procedures.core.errors import SpindlewiseError

ENCODINGS = {
    "en": ["cp1252"],
    "de": ["cp1252", "cp850"],
    "ru": ["cp1251", "cp866", "koi8_r"],
    "uk": ["cp1251"],
    "zh": ["gbk"],
}
WORDS = {
    "time": {"en": ["Time", "t", "timestamp"], "de": ["Zeit"], "ru": ["Время"], "uk": ["Час"], "zh": ["时间"]},
    "sensor": {
        "en": ["front", "vib_in", "DE H"],
        "de": ["Lager A"],
        "ru": ["Опора Г"],
        "uk": ["Датчик"],
        "zh": ["前轴承"],
    },
    "tach": {"en": ["tach", "CH2"], "de": ["Impuls"], "ru": ["Тахо", "Метка"], "uk": ["Мітка"], "zh": ["键相"]},
    "speed": {"en": ["rpm", "Speed"], "de": ["Drehzahl"], "ru": ["Обороты"], "uk": ["Оберти"], "zh": ["转速"]},
    "heat": {"en": ["temp"], "de": ["Temperatur"], "ru": ["Температура"], "uk": ["Температура"], "zh": ["温度"]},
    "angle": {"en": ["Angle", "theta"], "de": ["Winkel"], "ru": ["Угол"], "uk": ["Кут"], "zh": ["角度"]},
    "number": {"en": ["Position", "No."], "de": ["Nr."], "ru": ["Точка"], "uk": ["Точка"], "zh": ["序号"]},
    "deviation": {
        "en": ["Deviation", "Reading"],
        "de": ["Abweichung"],
        "ru": ["Отклонение"],
        "uk": ["Відхилення"],
        "zh": ["偏差"],
    },
    "radius": {"en": ["Radius", "R"], "de": ["Radius"], "ru": ["Радиус"], "uk": ["Радіус"], "zh": ["半径"]},
    "diameter": {
        "en": ["Diameter", "Dia."],
        "de": ["Durchmesser"],
        "ru": ["Диаметр"],
        "uk": ["Діаметр"],
        "zh": ["直径"],
    },
    "note": {"en": ["Note"], "de": ["Bemerkung"], "ru": ["Примечание"], "uk": ["Примітка"], "zh": ["备注"]},
}
# Each spelling, with its size in seconds, in mm/s or m/s², or in µm.
SECONDS = {
    "en": {"s": 1, "sec": 1, "ms": 1e-3, "us": 1e-6},
    "de": {"s": 1, "ms": 1e-3, "µs": 1e-6},
    "ru": {"с": 1, "мс": 1e-3, "мкс": 1e-6},
    "zh": {"秒": 1, "毫秒": 1e-3, "s": 1},
}
VELOCITIES = {
    "en": {"mm/s": 1, "mm/sec": 1, "in/s": 25.4, "ips": 25.4, "cm/s": 10, "0.01 mm/s": 0.01},
    "de": {"mm/s": 1, "m/s": 1000},
    "ru": {"мм/с": 1, "мм/сек": 1, "мкм/с": 1e-3},
    "zh": {"毫米/秒": 1, "mm/s": 1},
}
ACCELERATIONS = {
    "en": {"g": 9.80665, "mg": 9.80665e-3, "m/s^2": 1, "m s^-2": 1},
    "de": {"m/s²": 1},
    "ru": {"м/с2": 1},
    "zh": {"米/秒2": 1},
}
LENGTHS = {
    "en": {"um": 1, "microns": 1, "mm": 1000, "0.001 mm": 1, ".0001 in": 2.54, "inches": 25400, "thou": 25.4},
    "de": {"µm": 1, "mm": 1000, "1/1000 mm": 1, "1/100 mm": 10},
    "ru": {"мкм": 1, "мм": 1000, "0,001 мм": 1},
    "zh": {"微米": 1, "毫米": 1000, "μm": 1},
}
DEGREES = {
    "en": {"deg": 1, "°": 1, "rad": 180 / np.pi},
    "de": {"Grad": 1, "°": 1, "gon": 0.9},
    "ru": {"град.": 1},
    "zh": {"度": 1},
}
UM = {"um": 1, "mm": 1e3, "in": 25_400, "mil": 25.4}


@dataclass
class Sheet:
    """Columns on their way into a file."""

    chance: random.Random
    columns: list = field(default_factory=list)
    above: list = field(default_factory=list)
    below: list = field(default_factory=list)
    beside: list = field(default_factory=list)

    def __post_init__(self):
        self.language = self.chance.choice(list(ENCODINGS))
        self.style = self.chance.choice(["{} [{}]", "{} ({})", "{}, {}", "{} {}", "row"])
        if self.language == "zh" and self.chance.random() < 0.5:
            self.style = "{}（{}）"

    @property
    def headings(self):
        return [column[:2] for column in self.columns]

    def word(self, what):
        return self.chance.choice(WORDS[what][self.language])

    def unit(self, spellings):
        return self.chance.choice(list(spellings["ru" if self.language == "uk" else self.language].items()))

    def add(self, name, unit, values):
        self.columns.append((name, unit, list(values)))

    def save(self, folder, name="a"):
        names = [
            self.style.format(name, unit) if unit and self.style != "row" else name for name, unit, _ in self.columns
        ]
        header = [names, [unit for _, unit, _ in self.columns]] if self.style == "row" else [names]
        body = [list(row) for row in zip(*(values for *_, values in self.columns), strict=True)]
        for row, cells in zip(body, self.beside, strict=False):
            row += ["", *cells]
        rows = [*self.above, *header, *body, *self.below]
        kind = self.chance.choice(["csv"] * 12 + ["xls", "xlsx"])
        path = folder / f"{name}.{kind}"
        {"csv": self._as_text, "xls": _as_xls, "xlsx": _as_xlsx}[kind](path, rows)
        return path

    def _as_text(self, path, rows):
        separator = self.chance.choice(",;\t")
        mark = "." if separator == "," else self.chance.choice(".,")

        def written(cell):
            text = cell if isinstance(cell, str) else f"{cell:.15g}".replace(".", mark)
            return f'"{text}"' if separator in text else text

        end = self.chance.choice(["\n", "\r\n"])
        text = "".join(separator.join(map(written, row)) + end for row in rows)
        try:
            path.write_bytes(
                text.encode(self.chance.choice(["utf-8", "utf-8-sig", "utf-16", *ENCODINGS[self.language] * 2]))
            )
        except UnicodeEncodeError:
            path.write_bytes(text.encode())


def _as_xls(path, rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            sheet.write(down, across, cell if isinstance(cell, str) else float(cell))
    book.save(path)


def _as_xlsx(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([cell if isinstance(cell, str) else float(cell) for cell in row])
    book.save(path)


def vibration_outcome(folder, seed):
    """Gives "right", "refused", or what was wrong."""
    chance, noise = random.Random(seed), np.random.default_rng(seed)
    sheet, rate, count = Sheet(chance), chance.choice([800, 1000, 1650, 2048]), 1500
    rpm, lag_deg, size = chance.uniform(1100, 1900), chance.uniform(0, 360), chance.uniform(0.5, 5)
    pace = chance.choice(["even", "even", "jittered", "slowing", "rows lost", "late stamps"])
    times = np.arange(count) / rate
    if pace == "jittered":
        times = np.cumsum(noise.uniform(0.7, 1.3, count)) / rate
    elif pace == "slowing":
        times = np.cumsum(1 + 0.04 * (np.arange(count) > count / 2)) / rate
    elif pace == "rows lost":
        times = np.delete(np.arange(count + 30), 20 + 40 * np.arange(30)) / rate
    stamps = times
    if pace == "late stamps":
        stamps = np.maximum.accumulate(np.ceil(times / 0.016) * 0.016 + 1e-5 * (np.arange(count) % 16))
    turns = 0.3 + rpm / 60 * times
    options = _write_time(sheet, stamps, rate, is_even=pace == "even")
    is_velocity = chance.random() < 0.5
    unit, unit_size = sheet.unit(VELOCITIES if is_velocity else ACCELERATIONS)
    wave = size * np.cos(2 * np.pi * turns - np.radians(lag_deg)) + 0.3 * size * np.cos(4 * np.pi * turns)
    sheet.add(sheet.word("sensor"), unit, np.round((wave + noise.normal(0, 0.02, count)) / unit_size, 9))
    tach = chance.choice(
        ["volts", "flags", "low", "list"]
        if pace != "late stamps" and "rate_hz" not in options
        else ["volts", "flags", "low"]
    )
    if tach == "list" and sheet.stamp is not None:
        pulses = Sheet(chance)
        pulses.language, pulses.style = sheet.language, sheet.style
        pulses.add(*sheet.columns[0][:2], sheet.stamp((np.arange(1, int(turns[-1]) + 1) - 0.3) * 60 / rpm))
        options["tach"] = str(pulses.save(folder, "pulses"))
    else:
        high = turns % 1 < 0.15
        values = [str(each) for each in high] if tach == "flags" else 5.0 * (high != (tach == "low"))
        sheet.add(sheet.word("tach"), "", values)
    for extra, values in (
        ("speed", rpm + noise.normal(0, 1, count)),
        ("heat", 31 + times + noise.normal(0, 0.05, count)),
    ):
        if chance.random() < 0.3:
            sheet.add(sheet.word(extra), "", np.round(values, 2))
    if chance.random() < 0.2:
        sheet.columns.insert(0, ("n", "", list(range(count))))
    try:
        result = api.harmonics(sheet.save(folder), to="mm/s" if is_velocity else "m/s2", **options)
    except SpindlewiseError as error:
        return f"refused: {error}"
    found = [
        (result["rpm"], channel["orders"][0]["amplitude"], channel["orders"][0]["phase_deg"])
        for channel in result["channels"]
    ]
    if len(found) == 1 and found[0][2] is not None:
        got_rpm, got_size, got_lag = found[0]
        # A tach with abrupt edges tells its moment only to the nearest sample.
        half_sample_deg = 0 if tach == "list" else 3 * rpm / rate
        if (
            abs(got_rpm / rpm - 1) < 0.003
            and abs(got_size / size - 1) < 0.02
            and abs((got_lag - lag_deg + 180) % 360 - 180) < 2 + half_sample_deg
        ):
            return "right"
    return f"wrong: {found} for {rpm, size, lag_deg}, {pace}, {tach}, {sheet.headings}"


def _write_time(sheet, stamps, rate, *, is_even):
    """Adds the time in one of its forms. Gives the options that this form needs."""
    chance, name, sheet.stamp = sheet.chance, sheet.word("time"), None
    form = chance.choice(["unit", "unit", "clock", "iso", "epoch", "wrapping"] + ["header", "ticks"] * is_even)
    if form == "header":
        sheet.above += [chance.choice([["Sample rate", rate, "Hz"], [f"Sampling frequency: {rate / 1000} kHz"]]), []]
        return {}
    if form == "ticks":
        sheet.add(name, "", np.floor(60_000 + 15.625 * np.arange(len(stamps))) % 65536)
        return {"rate_hz": rate}
    unit, size = sheet.unit(SECONDS)
    start = chance.choice([datetime(2026, 3, 2, 9, 30), datetime(2026, 12, 31, 23, 59, 59, 400_000)])
    pattern = "%H:%M:%S.%f" if form == "clock" else chance.choice(["%Y-%m-%dT%H:%M:%S.%fZ", "%d.%m.%Y %H:%M:%S.%f"])
    per_second = chance.choice([1, 1e3, 1e6])
    sheet.stamp = {
        "unit": lambda times: np.round((times + 12.5) / size, 7),
        "epoch": lambda times: np.round((times + 1.79e9) * per_second, 6),
        "wrapping": lambda times: np.round(times * 1e6 + 2**32 - 400_000) % 2**32,
    }.get(form, lambda times: [(start + timedelta(seconds=float(time))).strftime(pattern) for time in times])
    sheet.add(*{"unit": (name, unit), "wrapping": ("micros", "")}.get(form, (name, "")), sheet.stamp(stamps))
    return {}


def hole_outcome(folder, seed):
    chance, noise = random.Random(seed), np.random.default_rng(seed)
    sheet, oval_um, axis_deg = Sheet(chance), chance.uniform(1, 12), chance.uniform(0, 180)
    what = chance.choice(["deviation", "radius", "diameter", "half diameter", "points"])
    place = chance.choice(["angle", "angle", "shuffled", "closed", "number", "none"])
    count = chance.choice([12, 18, 24, 36, 72])
    angles = np.arange(count + (place == "closed")) * (180 if what == "half diameter" else 360) / count
    angles = noise.permutation(angles) if place == "shuffled" else angles

    def radius_um(degrees):
        theta = np.radians(degrees)
        form = oval_um / 2 * np.cos(2 * (theta - np.radians(axis_deg))) + 0.1 * oval_um * np.cos(3 * theta)
        return 20_000 + form + 2 * np.cos(theta - 1) + noise.normal(0, 0.005, len(theta))

    unit, size = sheet.unit(LENGTHS)
    if what == "points":
        places = radius_um(angles) * np.exp(1j * np.radians(angles)) + (120_000 + 50_000j)
        heights = [-5000 + noise.normal(0, 1, len(angles))] * (chance.random() < 0.6)
        for name, values in zip("XYZ", (places.real, places.imag, *heights), strict=False):
            sheet.add(name, unit, np.round(values / size, 8))
    else:
        if place == "number":
            sheet.add(sheet.word("number"), "", range(1, count + 1))
        elif place != "none":
            angle_unit, angle_size = sheet.unit(DEGREES)
            sheet.add(sheet.word("angle"), angle_unit, np.round(angles / angle_size, 7))
        readings = radius_um(angles) + {"deviation": -20_000, "radius": 0}.get(what, radius_um(angles + 180))
        sheet.add(sheet.word(what.removeprefix("half ")), unit, np.round(readings / size, 8))
    _decorate(sheet, len(angles))
    try:
        result = api.roundness(sheet.save(folder))
    except SpindlewiseError as error:
        return f"refused: {error}"
    oval = result["oval"]
    if oval["size"] is not None:
        got_um = oval["size"] * UM[result["unit"]]
        if abs(got_um / oval_um - 1) < 0.02 and abs((oval["axis_deg"] - axis_deg + 90) % 180 - 90) < 1:
            return "right"
    return f"wrong: {oval} {result['unit']} for {oval_um, axis_deg}, {what}, {place}, {sheet.headings}"


def _decorate(sheet, rows):
    chance = sheet.chance
    if chance.random() < 0.3:
        sheet.add(sheet.word("note"), "", ["mark" if row == chance.choice([0, 3]) else "" for row in range(rows)])
    if chance.random() < 0.4:
        sheet.above += [["Part 4711, bore 2"], ["Nominal", 40.0], []]
    if chance.random() < 0.3:
        sheet.below += [[], ["Max", 1.5], ["Min", -1.5], ["Checked by shift 2"]]
    if chance.random() < 0.3:
        sheet.beside += [["Roundness", 3.1], ["Limit", 5], ["Operator", "A"]]
