"""WAV files. Whole samples stay in the converter's counts."""

import warnings
from pathlib import Path

import numpy as np

from drivers.files.headings import Heading
from drivers.files.table import Table, checked_column, damage_as_error, refuse_too_many
from procedures.core.errors import Notice
from procedures.core.messages import _


def read_wav(path: Path) -> Table:
    from scipy.io import wavfile

    with damage_as_error("WAV"), warnings.catch_warnings(record=True, action="always") as heard:
        rate_hz, data = wavfile.read(path)
        refuse_too_many(data.size)
        samples = np.atleast_2d(data.T).astype(float) - (128 if data.dtype == np.uint8 else 0)
        unit = None if data.dtype.kind == "f" else "counts"
        columns = tuple(
            checked_column(Heading(f"ch{n}", unit), signal, 1 / rate_hz) for n, signal in enumerate(samples, 1)
        )
    if any("EOF" in str(warning.message) for warning in heard or ()):
        return Table(columns, notices=(Notice("cut-short", _("The file ends sooner than its header says.")),))
    return Table(columns)
