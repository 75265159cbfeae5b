"""What the solver is told of a balancing job, and of the weights that the rotor carries."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from procedures.balancing import tolerance
from procedures.balancing.correction import Method
from procedures.balancing.influence import Placed, totals
from procedures.balancing.splitting import grams_in
from procedures.core.arrays import Complexes, Floats
from procedures.core.messages import Message, _
from procedures.machine.gate import Gate
from procedures.machine.settings import USUAL_DANGER_MM_S, Plane
from procedures.machine.weights import Weight, Weights


@dataclass(frozen=True)
class Grade:
    """The balance quality that is asked for, and the rotor and speed that it is for."""

    mm_s: float
    rotor_mass_kg: float
    rpm: float

    @property
    def permissible_gmm(self) -> float:
        return tolerance.permissible_unbalance_gmm(self.mm_s, self.rotor_mass_kg, self.rpm)


@dataclass(frozen=True, kw_only=True, eq=False)
class Job:
    planes: tuple[Plane, ...]
    gate: Gate
    rpm: float
    """The highest speed that was set or measured, for which forces are worked out."""
    mirrored: bool
    """Whether the operator's angles run the other way than the model's, which count against rotation."""
    grade: Grade | None = None
    centre_mm: float | None = None
    method: Method = "least-squares"
    importance: Floats | None = None
    names: tuple[Message, ...] = ()
    """Of the readings of a run."""
    unit: str | None = None
    limit: float | None = None
    """For each reading, in that unit."""
    has_unchecked_limit: bool = False
    speeds_rpm: tuple[float, ...] = ()
    """A run holds as many readings at each of these, in this order. Empty where they are not known."""
    rotor_mass_kg: float | None = None
    """Given only where the planes' radii are real, so that a resonance can be told from the coefficients."""
    fit_radii_mm: dict[str, float] = field(default_factory=dict)
    """By plane, where the correction goes on another radius than the trials did."""
    sensors: tuple[Message, ...] = ()
    """Where `names` also tell the speeds."""
    danger_mm_s: float = USUAL_DANGER_MM_S
    critical_rpm: float | None = None
    run_out_removed: bool | None = None
    """None where no sensor is taken to be on the shaft."""
    part: Literal["tool", "spindle", "both"] = "both"
    """Whose share of the vibration the runs hold."""

    @property
    def plane_names(self) -> list[str]:
        return [plane.name for plane in self.planes]

    @property
    def radii_mm(self) -> Floats:
        return np.array([plane.radius_mm for plane in self.planes])

    @property
    def permissible_gmm(self) -> Floats | None:
        """The unbalance that each plane may keep."""
        if self.grade is None:
            return None
        shares = tolerance.plane_shares([plane.at_mm for plane in self.planes], self.centre_mm)
        return self.grade.permissible_gmm * shares

    @property
    def permissible_g(self) -> Floats | None:
        return None if (gmm := self.permissible_gmm) is None else gmm / self.radii_mm

    @property
    def share_words(self) -> Message | None:
        return {"tool": _("This is for the tool alone."), "spindle": _("This is for the spindle alone.")}.get(self.part)

    def turned(self, grams: complex) -> complex:
        """A weight in the model's angles from the operator's, or back."""
        return complex(grams).conjugate() if self.mirrored else complex(grams)

    def placed(self, weight: Weight) -> Placed:
        """A weight as the model takes it, with the errors of its kind."""
        index = self.plane_names.index(weight.plane)
        placed = Placed(index, self.turned(grams_in(self.planes[index], (weight,))))
        # A hole fixes the angle. Sliding masses are set against a scale, and are the same in every run.
        if weight.kind == "sliding":
            return replace(placed, mass_error=0.003, angle_error_deg=1.0)
        if weight.kind == "drilled":
            return replace(placed, mass_error=0.05)
        return replace(placed, angle_error_deg=0.5) if weight.angle_deg in self.planes[index].holes_deg else placed


@dataclass(frozen=True)
class Rotor:
    """The weights on the rotor at one moment. One that stays on stays the same `Placed`, and so errs alike."""

    on: tuple[tuple[Weight, Placed], ...] = ()
    elsewhere: Weights = ()
    """In planes that are not this job's."""

    @property
    def weights(self) -> Weights:
        return self.elsewhere + tuple(weight for weight, _placed in self.on)

    @property
    def placed(self) -> tuple[Placed, ...]:
        return tuple(placed for _weight, placed in self.on)

    def totals_g(self, job: Job) -> Complexes:
        return totals(self.placed, len(job.planes))

    def carrying(self, job: Job, weights: Weights) -> "Rotor":
        """The rotor once it has been given just these weights."""
        before, on = list(self.on), []
        for weight in weights:
            if weight.plane in job.plane_names:
                stayed = next((pair for pair in before if pair[0].physical == weight.physical), None)
                if stayed is not None:
                    before.remove(stayed)
                on.append((weight, stayed[1] if stayed else job.placed(weight)))
        return Rotor(tuple(on), tuple(weight for weight in weights if weight.plane not in job.plane_names))
