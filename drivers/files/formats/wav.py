"""WAV files. Whole samples stay in the converter's counts, unless the file carries a calibration."""

import io
import struct
import warnings
from pathlib import Path

import numpy as np

from drivers.digiducer import calibration_in
from drivers.files.foreign import AS_WAV, not_read
from drivers.files.headings import own_heading
from drivers.files.table import Table, checked_column, damage_as_error, refuse_too_many
from drivers.files.text import read_bytes
from procedures.core.errors import Notice
from procedures.core.messages import _

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE


def read_wav(path: Path) -> Table:
    from scipy.io import wavfile

    with damage_as_error("WAV"), warnings.catch_warnings(action="ignore"):
        plain, bits, calibration_text, is_whole = _plain_wav(read_bytes(path))
        rate_hz, data = wavfile.read(plain)
        refuse_too_many(data.size)
        signals = np.atleast_2d(data.T).astype(float)
        full_scale, unit = 1.0, None
        if data.dtype.kind != "f":
            # SciPy fills a wider word from the top, which makes 24-bit samples 256 times too large.
            signals -= 128 if data.dtype == np.uint8 else 0
            signals /= 2 ** (8 * data.dtype.itemsize - bits)
            full_scale, unit = 2.0 ** (bits - 1), "counts"
        if calibration := calibration_in(calibration_text) if calibration_text and len(signals) <= 2 else None:
            signals *= np.array(calibration.full_scales[: len(signals)])[:, None] / full_scale
            unit = calibration.unit
        columns = tuple(
            checked_column(own_heading(f"ch{n}", unit), signal, 1 / rate_hz) for n, signal in enumerate(signals, 1)
        )
    notices = (
        () if is_whole else (Notice("cut-short", _("The file ends sooner than its header says, or amid a sample.")),)
    )
    return Table(columns, notices=notices, full_scale=None if calibration else full_scale)


def _plain_wav(raw: bytes) -> tuple[io.BytesIO, int, str, bool]:
    """The file with only its format and its whole frames, its bits a sample, its calibration, and whether it is whole.

    SciPy refuses a last frame that is incomplete, and tells nothing of the other chunks.
    """
    order = ">" if raw.startswith(b"RIFX") else "<"
    chunks: dict[bytes, memoryview] = {}
    at, is_whole = 12, True
    while at + 8 <= len(raw):
        name, size = struct.unpack_from(f"{order}4sI", raw, at)
        # A recorder that streams, and one that is cut off, leave the size open.
        if name == b"data" and size in (0, 0xFFFFFFFF):
            size = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0] if b"ds64" in chunks else len(raw) - at - 8
        chunks[name] = memoryview(raw)[at + 8 : at + 8 + size]
        is_whole &= name != b"data" or len(chunks[name]) == size
        at += 8 + size + size % 2
    form, data = chunks[b"fmt "], chunks[b"data"]
    coding, _channels, _rate, _bytes_a_second, frame, bits = struct.unpack_from(f"{order}HHIIHH", form)
    if coding == _EXTENSIBLE:
        valid_bits, _mask, coding = struct.unpack_from(f"{order}HII", form, 18)
        bits = valid_bits or bits
    if coding not in (_PCM, _FLOAT):
        raise not_read(_("a compressed WAV file"), AS_WAV)
    spare = len(data) % frame
    plain = io.BytesIO()
    plain.write(b"RIFX" if order == ">" else b"RIFF")
    plain.write(struct.pack(f"{order}I4s", 20 + len(form) + len(data) - spare, b"WAVE"))
    for name, chunk in ((b"fmt ", form), (b"data", data[: len(data) - spare])):
        plain.write(struct.pack(f"{order}4sI", name, len(chunk)))
        plain.write(chunk)
    plain.seek(0)
    return plain, bits, bytes(chunks.get(b"CAL1", b"")).decode("latin-1"), is_whole and not spare
