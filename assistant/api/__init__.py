"""The public Python API. Every other module is private.

Amplitudes are 0-to-peak. A phase is the lag behind the tach's pulse, and a weight's angle counts from the mark against
the rotation, unless an argument says otherwise. A complex number is a size at such an angle.

A result's `warnings` say why it may be wrong, so read them. Bad input raises `SpindlewiseError`, which is a
`ValueError` with a `cause` and a `remedy`. Messages are in English.

The examples use NumPy as `np`, and the files that `spindlewise examples` and `spindlewise demo --out demo.h5` write.
"""

from assistant.api.files import balance, fc, harmonics, replay, roundness
from assistant.api.holes import FcAdvice, FcWeight, HoleForm, choose_fc, measure_roundness
from assistant.api.records import FittedWeight, Job, Record, Run, read_record
from assistant.api.signals import Level, Order, OrderAnalysis, overall_level, track_orders
from assistant.api.warnings import ResultWarning
from assistant.api.weights import Corrections, correction_weights
from procedures.core.errors import SpindlewiseError

# In the order of the manual.
__all__ = [  # noqa: RUF022
    "track_orders",
    "OrderAnalysis",
    "Order",
    "overall_level",
    "Level",
    "correction_weights",
    "Corrections",
    "measure_roundness",
    "HoleForm",
    "choose_fc",
    "FcAdvice",
    "FcWeight",
    "read_record",
    "Record",
    "Job",
    "Run",
    "FittedWeight",
    "ResultWarning",
    "harmonics",
    "roundness",
    "balance",
    "fc",
    "replay",
    "SpindlewiseError",
]
