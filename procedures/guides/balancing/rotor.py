"""The rotor during a job: what is on it, and the steps that change that."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from procedures.balancing.influence import Placed
from procedures.balancing.splitting import CLOSE_ENOUGH, Split, grams_in, split_weight
from procedures.balancing.tolerance import TRIAL_TIMES_PERMISSIBLE
from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.vectors import vector
from procedures.core.wording import amount
from procedures.guides.steps.requests import FitWeights, Steps
from procedures.machine.force import centrifugal_force_n, mass_for_force_g, weighable_g
from procedures.machine.settings import Machine, Plane
from procedures.machine.weights import Weight, Weights, having_purpose, without


class Rotor:
    def __init__(self, machine: Machine, planes: Sequence[Plane], permissible_gmm: Floats, rpm: float, found: Weights):
        self.machine, self.planes, self.permissible_gmm = machine, tuple(planes), permissible_gmm
        self.rpm = rpm
        """The highest that was set or measured, for which forces are worked out."""
        self.mirrored = machine.angles == "with-rotation"
        """Whether the operator's angles run the other way than the model's."""
        self.found = having_purpose(found, "correction")
        names = [plane.name for plane in planes]
        self.elsewhere = tuple(each for each in self.found if each.plane not in names)
        self.on = [(each, self.placed(each)) for each in self.found if each.plane in names]

    @property
    def weights(self) -> Weights:
        return self.elsewhere + tuple(weight for weight, _ in self.on)

    @property
    def added(self) -> Weights:
        """By this job, and to stay."""
        return having_purpose(without(self.weights, self.found), "correction")

    @property
    def all_placed(self) -> tuple[Placed, ...]:
        return tuple(placed for _, placed in self.on)

    @property
    def radii_mm(self) -> Floats:
        return np.array([plane.radius_mm for plane in self.planes])

    def turned(self, grams: complex) -> complex:
        """From the operator's angles to the model's, or back."""
        return complex(grams).conjugate() if self.mirrored else complex(grams)

    def placed(self, weight: Weight) -> Placed:
        index = [plane.name for plane in self.planes].index(weight.plane)
        plane = self.planes[index]
        placed = Placed(index, self.turned(grams_in(plane, (weight,))))
        # A hole fixes the angle. Sliding masses are set against a scale, and are the same in every run.
        if weight.kind == "sliding":
            return replace(placed, mass_error=0.003, angle_error_deg=1.0)
        if weight.kind == "drilled":
            return replace(placed, mass_error=0.05)
        return replace(placed, angle_error_deg=0.5) if weight.angle_deg in plane.holes_deg else placed

    def most_g(self, plane: Plane) -> float:
        return mass_for_force_g(self.machine.max_force_n, plane.radius_mm, self.rpm)

    def first_trial_g(self, plane: Plane) -> float:
        """Under half the cap, which leaves room to double it."""
        wanted_g = TRIAL_TIMES_PERMISSIBLE * float(self.permissible_gmm.sum()) / plane.radius_mm
        # A smaller move would be lost in how well the masses can be set.
        wanted_g = min(max(wanted_g, 0.5 * plane.sliding_g), plane.sliding_g) if plane.sliding else wanted_g
        return weighable_g(wanted_g, min(self.most_g(plane) / 2, plane.max_mass_g or np.inf))

    def trial(self, plane: Plane, mass_g: float, angle_deg: float, keep: Weights) -> tuple[Weights, Weights]:
        """What stays on, and what is added."""
        present = tuple(each for each in keep if each.plane == plane.name)
        if plane.sliding:
            # Where they stand is never a passing thing: a later step can only move them on.
            fixing = split_weight(plane, vector(mass_g, angle_deg), present)
            return without(keep, without(present, fixing.kept)), fixing.added
        free = [hole for hole in plane.holes_deg if hole not in {each.angle_deg for each in present}] or plane.holes_deg
        angle_deg = min(free, key=lambda hole: abs((hole - angle_deg + 180) % 360 - 180), default=angle_deg)
        sizes = [each for each in plane.catalogue if each[1] <= self.most_g(plane)]
        name, mass_g = min(sizes, key=lambda each: abs(np.log(each[1] / mass_g)), default=("", mass_g))
        return keep, (Weight("trial", plane.name, mass_g, angle_deg, plane.radius_mm, label=name),)

    def fixing(self, index: int, grams: complex, keep: Weights, *, anew: bool = False) -> Split:
        """`grams` are in the model's angles. Raises if the plane would pull more than the cap."""
        plane = self.planes[index]
        present = tuple(each for each in keep if each.plane == plane.name)
        enough_g = CLOSE_ENOUGH * float(self.permissible_gmm[index]) / plane.radius_mm
        fixing = split_weight(plane, self.turned(grams), present, enough_g=enough_g, anew=anew)
        singly = [each.mass_g for each in fixing.added if each.kind != "sliding"]
        heaviest_g = max([abs(grams_in(plane, fixing.kept + fixing.added)), *singly])
        if heaviest_g > self.most_g(plane):
            force_n = centrifugal_force_n(heaviest_g, plane.radius_mm, self.rpm)
            raise SpindlewiseError(
                f"Plane {plane.name} would need a weight that pulls {amount(force_n, 'N')}, over this machine's cap "
                f"of {self.machine.max_force_n:g} N.",
                "Look for a loose or missing part, or balance at a lower speed first.",
            )
        return fixing

    def fit(
        self,
        step: str,
        stage: str,
        deed: str,
        keep: Weights,
        add: Weights,
        reason: str,
        *,
        again: bool = False,
    ) -> Steps[None]:
        fitted: Weights = yield FitWeights(
            id=f"{step}.fit",
            stage=stage,
            instruction=f"{deed.capitalize()}.",
            reason=reason,
            keep=keep,
            add=add,
            angles=self.machine.angles,
            rpm=self.rpm,
            max_force_n=self.machine.max_force_n,
            holes=tuple((plane.name, plane.holes_deg) for plane in self.planes if plane.holes_deg),
            again=again,
        )
        self.carry(keep)
        self.on += [(each, self.placed(each)) for each in fitted]

    def carry(self, keep: Weights) -> None:
        """Only these stay on. One of them may have been a trial that now stays for good."""
        wanted, staying = list(keep), []
        for weight, placed in self.on:
            if (same := next((each for each in wanted if each.physical == weight.physical), None)) is not None:
                wanted.remove(same)
                staying.append((same, placed))
        self.on = staying

    def spread_sliding_masses(self, stage: str) -> Steps[None]:
        bare = [
            plane
            for plane in self.planes
            if plane.sliding and not any(each.plane == plane.name for each in self.weights)
        ]
        if add := tuple(each for plane in bare for each in split_weight(plane, 0).added):
            reason = "Spread evenly, they cancel each other. If they were set on prisms, they are better left there."
            yield from self.fit(
                "spread",
                stage,
                "spread the sliding masses evenly, or type where they stand",
                self.weights,
                add,
                reason,
            )
