"""What oscilloscopes share."""

import re

from drivers.digitisers.digitiser import Digitiser
from drivers.ieee488 import Ieee488

DIVISIONS_ABOVE_ZERO = 4


def steps_1_2_5(first_decade: int, last_decade: int) -> tuple[float, ...]:
    return tuple(float(f"{digit}e{decade}") for decade in range(first_decade, last_decade + 1) for digit in (1, 2, 5))


class Scope(Ieee488, Digitiser):
    most_channels = 4
    # 5 mV to 5 V a division, which all the models have.
    ranges_v = tuple(DIVISIONS_ABOVE_ZERO * scale for scale in steps_1_2_5(-3, 0)[2:])

    def identify(self) -> str:
        identity = super().identify()
        # The model's number ends in its count of channels: DS1202Z, DHO804, DSO-X 2024A.
        if count := re.search(r"\d\d([24])\D*$", identity.split(",")[1]):
            self.channels = int(count[1])
        return identity
