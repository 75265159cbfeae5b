"""What analyzers share: beside time records they give spectra."""

from abc import abstractmethod

from drivers.digitisers.digitiser import Digitiser, Input, Span, at_least
from drivers.driver import Progress
from drivers.ieee488 import Ieee488
from procedures.core.arrays import Floats
from procedures.core.messages import _

AVERAGES = 4
SPECTRUM_LINES = 400
_SPANS_HZ = tuple(51200 / 2**halvings for halvings in range(16, -1, -1))
# A time record is short, so its points are shared between seeing the tach's pulse and holding enough turns.
_ORDERS_IN_TIME_RECORD = 12.5
_ORDERS_IN_SPECTRUM = 5.5


def time_span_hz(span: Span) -> float:
    return at_least(_ORDERS_IN_TIME_RECORD / span.turn_s, _SPANS_HZ)


def spectrum_span_hz(turn_s: float) -> float:
    return at_least(_ORDERS_IN_SPECTRUM / turn_s, _SPANS_HZ)


class Analyzer(Ieee488, Digitiser):
    most_channels = 2
    has_fixed_record = True

    @abstractmethod
    def spectrum(self, source: Input, turn_s: float, progress: Progress) -> tuple[Floats, Floats]:
        """Frequencies in Hz, and peak volts through a flat-top window, for the first five orders at least."""

    def rate_from(self, first_s: float, last_s: float, count: int, record_s: float) -> float:
        """The sample rate by the record's own time axis, which must agree with the span and the lines."""
        if count < 2 or abs((last_s - first_s) * count / (count - 1) / record_s - 1) > 0.02:
            raise self.link.fault(
                _("Its time axis does not fit its span."), _("Reset it to its defaults and try again.")
            )
        return (count - 1) / (last_s - first_s)
