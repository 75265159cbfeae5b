"""What a vibrometer's controller must tell about its analogue output."""

from abc import abstractmethod
from typing import ClassVar

from drivers.driver import Driver
from drivers.sensitivity import Sensitivity


class Vibrometer(Driver):
    output_limit_v: ClassVar[float]

    @abstractmethod
    def sensitivity(self) -> Sensitivity:
        """Asks for the output's sensitivity, as it is set now."""

    @abstractmethod
    def signal_share(self) -> float:
        """How much light comes back, from 0 to 1. Raises if there is too little to measure with."""
