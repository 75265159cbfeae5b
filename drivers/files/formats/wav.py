"""WAV files. Whole samples stay in the converter's counts."""

import warnings
from pathlib import Path

import numpy as np

from drivers.files.headings import Heading
from drivers.files.table import Table, checked_column, damage_as_error, refuse_too_many
from procedures.core.errors import Notice


def read_wav(path: Path) -> Table:
    from scipy.io import wavfile

    with damage_as_error("WAV"), warnings.catch_warnings(record=True, action="always") as heard:
        rate_hz, data = wavfile.read(path)
        refuse_too_many(data.size)
        samples = np.atleast_2d(data.T).astype(float) - 128 * (data.dtype == np.uint8)
        unit = None if data.dtype.kind == "f" else "counts"
        columns = tuple(checked_column(Heading(f"ch{n}", unit), each, 1 / rate_hz) for n, each in enumerate(samples, 1))
    cut = any("EOF" in str(each.message) for each in heard or ())
    return Table(columns, notices=(Notice("cut-short", "The file ends sooner than its header says."),) * cut)
