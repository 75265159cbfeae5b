"""From a reading and the rotor's influence to weights that an operator can be told."""

from dataclasses import dataclass

import numpy as np

from procedures.arrays import Complexes
from procedures.balancing.conventions import as_against_rotation
from procedures.balancing.correction import correction_errors, solve_correction
from procedures.balancing.holes import between_holes
from procedures.balancing.influence import Influence, check_planes
from procedures.balancing.readings import Reading
from procedures.balancing.tolerance import permissible_unbalance_gmm
from procedures.force import centrifugal_force_n, mass_for_force_g, weighable_g
from procedures.guiding.machine import BalancingSettings, Machine, Plane
from procedures.guiding.report import Report, Values
from procedures.guiding.weights import Weight, Weights
from procedures.problems import Notice, SpindlewiseError
from procedures.vectors import angle_of
from procedures.wording import amount, number

_TRIAL_TIMES_PERMISSIBLE = 5
_NEGLIGIBLE_SHARE = 1e-3


@dataclass(frozen=True)
class Rotor:
    machine: Machine
    settings: BalancingSettings
    planes: tuple[Plane, ...]
    rpm: float

    def most_g(self, plane: Plane) -> float:
        return mass_for_force_g(self.machine.max_force_n, plane.radius_mm, self.rpm)

    def trial_mass_g(self, plane: Plane) -> float:
        """Under half the cap, which leaves room to double it."""
        permissible_gmm = permissible_unbalance_gmm(self.settings.grade, self.settings.rotor_mass_kg, self.rpm)
        return weighable_g(_TRIAL_TIMES_PERMISSIBLE * permissible_gmm / plane.radius_mm, self.most_g(plane) / 2)

    def vectors_of(self, weights: Weights) -> Complexes:
        totals = [sum((each.vector for each in weights if each.plane == plane.name), 0j) for plane in self.planes]
        return np.array([as_against_rotation(total, self.machine.angles) for total in totals])


def advise_weights(rotor: Rotor, influence: Influence, reading: Reading, fitted: Weights) -> tuple[Weights, Report]:
    """The weights that cancel a reading taken with `fitted` on. They are added to those."""
    notices = check_planes(influence)
    wanted = solve_correction(influence.coefficients, reading.vectors)
    errors = influence.prediction_errors(wanted, offset=0 if fitted else 1)
    if fitted and errors is not None and reading.uncertainties is not None:
        errors = np.hypot(errors, reading.uncertainties)
    spreads = correction_errors(influence.coefficients, wanted, errors)
    totals = wanted + rotor.vectors_of(fitted)

    weights, lines = [], []
    values: Values = {}
    for plane, exact, total, spread in zip(rotor.planes, wanted, totals, spreads, strict=True):
        _refuse_over_cap(rotor, plane, max(abs(exact), abs(total)))
        mass_g, angle_deg = float(abs(exact)), angle_of(as_against_rotation(complex(exact), rotor.machine.angles))
        values |= {f"{plane.name}.mass_g": mass_g, f"{plane.name}.angle_deg": angle_deg}
        values[f"{plane.name}.uncertainty_g"] = spread[0] if spread else None
        if mass_g <= _NEGLIGIBLE_SHARE * np.abs(wanted).max():
            lines.append(f"{plane.name}: nothing")
            continue
        told_g, told_deg = weighable_g(mass_g, rotor.most_g(plane)), float(round(angle_deg) % 360)
        parts = between_holes(mass_g, angle_deg, plane.holes_deg) if plane.holes_deg else [(told_g, told_deg)]
        for part_g, part_deg in parts:
            _refuse_over_cap(rotor, plane, part_g)
            part_g = weighable_g(part_g, rotor.most_g(plane))
            weights.append(Weight("correction", plane.name, part_g, part_deg, plane.radius_mm))
        lines.append(f"{plane.name}: {amount(told_g, 'g')} at {told_deg:.0f}°")
        if spread:
            lines.append(f"  ± {number(spread[0], 2)} g, ± {number(spread[1], 1)}°")
    lines.append(f"Angles count from the mark, {rotor.machine.angles.replace('-', ' ')}.")

    values["predicted"] = left = float(np.abs(reading.vectors + influence.coefficients @ wanted).max())
    if left > rotor.settings.limit:
        message = (
            f"Even at best, {amount(left, rotor.settings.unit)} will be left, which is over the limit. "
            "Another plane is needed, or the cause is not unbalance."
        )
        notices.append(Notice("cannot-reach-limit", message))
    return tuple(weights), Report(lines=tuple(lines), values=values, notices=tuple(notices))


def _refuse_over_cap(rotor: Rotor, plane: Plane, mass_g: float) -> None:
    if mass_g > rotor.most_g(plane):
        force_n = centrifugal_force_n(mass_g, plane.radius_mm, rotor.rpm)
        raise SpindlewiseError(
            f"Plane {plane.name} would need a weight that pulls {amount(force_n, 'N')}, over this machine's cap "
            f"of {rotor.machine.max_force_n:g} N.",
            "Look for a loose or missing part, or balance at a lower speed first.",
        )
