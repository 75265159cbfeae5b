"""The unit of each named value of a result, for an export."""

from collections.abc import Mapping

# Most names end in their unit. The longer ending comes first.
_ENDINGS = {
    "_um_n": "um/N",
    "_mm_s": "mm/s",
    "_gmm": "g*mm",
    "_deg": "deg",
    "_um": "um",
    "_mm": "mm",
    "_hz": "Hz",
    "rpm": "rpm",
    "_g": "g",
    "_n": "N",
}
_NAMES = {"grade": "mm/s", "hz": "Hz"}
_AMPLITUDES = ("amplitude", "uncertainty", "before", "after", "predicted")


def unit_of(name: str, values: Mapping[str, object], amplitude_unit: str | None) -> str:
    """Empty for a share, a count or a word. `amplitude_unit` is that of the job's readings."""
    stem, _dot, last = name.rpartition(".")
    if stem == "verdict":
        return str(values["verdict.unit"]).replace("gmm", "g*mm") if last in ("value", "uncertainty", "limit") else ""
    if last in ("rms", "first", "without_1x") and (unit := values.get(f"{stem}.unit")):
        return f"{unit} RMS"
    if last == "level_after":
        return next((f"{unit} RMS" for key, unit in values.items() if key.endswith(".unit") and unit), "")
    if last in _AMPLITUDES:
        return f"{amplitude_unit} 0-to-peak" if amplitude_unit else ""
    if last in _NAMES:
        return _NAMES[last]
    return next((unit for ending, unit in _ENDINGS.items() if last.endswith(ending)), "")
