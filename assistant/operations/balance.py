"""The `balance` command."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from assistant.operations.balance_job import BalanceJob, JobPlane
from assistant.operations.balance_solve import Solution, solve
from assistant.operations.result import Result
from drivers.files.toml_files import load_toml
from procedures.balancing import tolerance
from procedures.balancing.conventions import as_against_rotation, as_lag
from procedures.balancing.correction import Correction
from procedures.balancing.splitting import CLOSE_ENOUGH, split_weight
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice, SpindlewiseError, concerning
from procedures.core.vectors import angle_of
from procedures.core.wording import amount, degrees, number
from procedures.guides.balancing.advice import grade_words, judge_planes
from procedures.guides.steps.figures import rotor_figures
from procedures.machine.force import centrifugal_force_n
from procedures.machine.settings import Plane
from procedures.machine.weights import Weight

# With no grade to go by, screws are added until this share of the correction is left.
_CLOSE_WITHOUT_GRADE = 0.05


def balance(path: Path) -> Result:
    job = load_toml(path, BalanceJob)
    with concerning(path.name):
        planes = _planes(job)
        return _Answer(job, planes, solve(job, path, planes)).result()


def _planes(job: BalanceJob) -> list[Plane]:
    """With no radius, a plane's grams stand for its unbalance."""
    sections = {name: job.planes.get(name, JobPlane()) for name in job.plane_names}
    try:
        return [each.plane(name, each.radius_mm or 1.0, each.at_mm, job.catalogue) for name, each in sections.items()]
    except ValueError as error:
        raise SpindlewiseError(f"{str(error).capitalize()}.", "Mend the file and try again.") from error


class _Answer:
    def __init__(self, job: BalanceJob, planes: list[Plane], solution: Solution) -> None:
        self.job, self.planes, self.solution = job, planes, solution
        self.has_radii = all(plane.name in job.planes and job.planes[plane.name].radius_mm for plane in planes)
        self.permissible_gmm = None
        if job.grade and job.rotor_mass_kg and job.rpm:
            shares = tolerance.plane_shares([plane.at_mm for plane in planes], job.centre_mm)
            self.permissible_gmm = shares * tolerance.permissible_unbalance_gmm(job.grade, job.rotor_mass_kg, job.rpm)
        self.lines: list[str] = []
        self.notices = list(solution.notices)
        self.weights: list[Weight] = []

    def result(self) -> Result:
        job, solution, correction = self.job, self.solution, self.solution.correction
        first_run = " as it was in the first run" * bool(job.run)
        self.lines.append(f"Add to the rotor{first_run}. Angles count {job.angles.replace('-', ' ')}.")
        fields: dict[str, Any] = {
            "corrections": self.told(correction),
            "residuals": self.readings(correction.residuals),
        }
        if correction.capped:
            self.notices.append(
                Notice("mass-cap", "The correction is held to a plane's greatest mass, and so leaves more.")
            )
        if len(correction.residuals):
            self.lines.append(f"Vibration expected afterwards: {self.reading_words(correction.residuals)}")
        fields |= self.parts_of(correction.grams)
        fields["index"] = solution.parts and {part: self.readings(each) for part, each in solution.parts.items()}
        self.lines += [
            f"The {part}'s vibration: {self.reading_words(each)}" for part, each in (solution.parts or {}).items()
        ]
        fields["friction_g"] = solution.friction_g
        self.lines += [f"Friction hides up to {amount(solution.friction_g, 'g')}."] if solution.friction_g else []
        fields["influence"] = solution.influence and {
            plane.name: self.readings(column)
            for plane, column in zip(self.planes, solution.influence.coefficients.T, strict=True)
        }
        fields["check"] = self.check()
        judged = correction if solution.implied is None else solution.trim
        fields["verdict"] = self.verdict(judged) if judged and solution.has_errors else None
        figures = rotor_figures(tuple(self.weights), job.angles, {plane.name: plane.holes_deg for plane in self.planes})
        return Result(fields, self.lines, self.notices, figures)

    def polar(self, grams: complex) -> dict[str, float]:
        return {
            "mass_g": float(abs(grams)),
            "angle_deg": angle_of(as_against_rotation(complex(grams), self.job.angles)),
        }

    def readings(self, vectors: Complexes) -> list[dict[str, Any]]:
        phases = [
            angle_of(as_lag(complex(each), self.job.phase)) if self.solution.has_phase else None for each in vectors
        ]
        return [
            {"amplitude": float(abs(each)), "phase_deg": phase} for each, phase in zip(vectors, phases, strict=True)
        ]

    def reading_words(self, vectors: Complexes) -> str:
        return ", ".join(
            amount(each["amplitude"], self.solution.unit)
            + (f" at {degrees(each['phase_deg'])}" if each["amplitude"] and self.solution.has_phase else "")
            for each in self.readings(vectors)
        )

    def told(self, correction: Correction, *, is_trim: bool = False) -> dict[str, Any]:
        told: dict[str, Any] = {}
        self.weights = []
        for index, plane in enumerate(self.planes):
            errors = (
                (float(correction.errors_g[index]), float(correction.errors_deg[index]))
                if self.solution.has_errors
                else (None, None)
            )
            own = told[plane.name] = self.polar(correction.grams[index]) | {
                "uncertainty_g": errors[0],
                "uncertainty_deg": errors[1],
            }
            mass_g, angle_deg = abs(correction.grams[index]), own["angle_deg"] or 0
            spread = f" ± {number(errors[1], 1)}°" if errors[1] else ""
            self.lines.append(
                f"  {plane.name}: {amount(mass_g, 'g', errors[0])} at {round(angle_deg, 1) % 360:.1f}°{spread}"
            )
            self.refuse_over_cap(plane, mass_g)
            # What sliding masses or screws are to do after a check run depends on where they stand.
            plane = replace(plane, sliding=0, catalogue=()) if is_trim else plane
            told[plane.name] = own | self.fixing(
                index, plane, as_against_rotation(complex(correction.grams[index]), self.job.angles)
            )
        return told

    def refuse_over_cap(self, plane: Plane, mass_g: float) -> None:
        job = self.job
        if (
            job.max_force_n
            and job.rpm
            and (force_n := centrifugal_force_n(mass_g, plane.radius_mm, job.rpm)) > job.max_force_n
        ):
            cause = (
                f"Plane {plane.name} would need a weight that pulls {amount(force_n, 'N')}, "
                f"over the cap of {job.max_force_n:g} N."
            )
            raise SpindlewiseError(cause, "Look for a loose or missing part, or hold it back with max_mass_g.")

    def fixing(self, index: int, plane: Plane, grams: complex) -> dict[str, Any]:
        section = self.job.planes.get(plane.name, JobPlane())
        moved = replace(plane, radius_mm=section.fit_radius_mm or plane.radius_mm)
        grams *= plane.radius_mm / moved.radius_mm
        enough_g = _CLOSE_WITHOUT_GRADE * abs(grams)
        if self.permissible_gmm is not None:
            enough_g = CLOSE_ENOUGH * float(self.permissible_gmm[index]) / moved.radius_mm
        fixing = split_weight(moved, grams, enough_g=enough_g, exact=True)
        self.notices += fixing.notices
        self.weights += fixing.added
        if moved != Plane(plane.name, plane.radius_mm, max_mass_g=plane.max_mass_g, at_mm=plane.at_mm):
            radius = f", on a radius of {moved.radius_mm:g} mm" * bool(section.fit_radius_mm)
            self.lines += [f"    as {weight}{radius}" for weight in fixing.added] or [
                "    nothing that can be fitted comes closer"
            ]
            self.lines += [f"    which leaves {amount(abs(fixing.left_g), 'g', figures=2)}"] * (
                abs(fixing.left_g) > 1e-6 * abs(grams)
            )
        fitted = [
            {"kind": each.kind, "mass_g": each.mass_g, "angle_deg": each.angle_deg, "label": each.label}
            | {"radius_mm": each.radius_mm if section.radius_mm else None}
            for each in fixing.added
        ]
        return {"fit": fitted, "left_g": abs(fixing.left_g)}

    def parts_of(self, grams: Complexes) -> dict[str, Any]:
        if len(self.planes) < 2:
            return {"static": None, "couple": None}
        radii = np.array([plane.radius_mm if self.has_radii else 1.0 for plane in self.planes])
        parts = tolerance.static_and_couple(-grams * radii, [plane.at_mm for plane in self.planes], self.job.centre_mm)
        unit = "gmm" if self.has_radii else "g"
        static, couple = (
            {"size": abs(each), "unit": unit, "angle_deg": self.polar(each)["angle_deg"]} for each in parts
        )
        words = [f"{amount(abs(each), unit)} at {degrees(self.polar(each)['angle_deg'])}" for each in parts]
        self.lines.append(
            f"The unbalance{'' if self.has_radii else ', at equal radii'}: static {words[0]}; couple {words[1]}."
        )
        return {"static": static, "couple": couple}

    def check(self) -> dict[str, Any] | None:
        solution = self.solution
        if solution.implied is None:
            return None
        implied = {plane.name: self.polar(each) for plane, each in zip(self.planes, solution.implied, strict=True)}
        acts = "; ".join(
            f"{amount(each['mass_g'], 'g')} at {degrees(each['angle_deg'])} in {name}" for name, each in implied.items()
        )
        self.lines += ["", f"The check run acts as {acts}.", *(["To trim it, add:"] if solution.trim else [])]
        return {"implied": implied, "trims": solution.trim and self.told(solution.trim, is_trim=True)}

    def verdict(self, residual: Correction) -> dict[str, Any] | None:
        if self.permissible_gmm is None or self.job.grade is None or residual.capped:
            return None
        verdict, reached = judge_planes(
            self.planes, self.permissible_gmm, np.abs(residual.grams), residual.errors_g, self.job.grade
        )
        self.lines.append(f"As last measured, {verdict}. {grade_words(reached, self.job.grade)}")
        return asdict(verdict) | {"grade": reached}
