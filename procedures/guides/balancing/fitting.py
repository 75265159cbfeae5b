"""The steps of a balancing job that change what is on the rotor."""

from dataclasses import replace
from itertools import count

import numpy as np

from procedures.balancing.job import Job, Rotor
from procedures.balancing.splitting import as_told, grams_in, split_weight, spread_evenly
from procedures.balancing.splitting.drilling import trial_hole
from procedures.balancing.tolerance import TRIAL_TIMES_PERMISSIBLE
from procedures.core.arrays import Complexes
from procedures.core.errors import Notice
from procedures.core.messages import NOTHING, Message, _
from procedures.core.quantities import grams
from procedures.core.vectors import angle_of, vector
from procedures.guides.steps.carrying import no_room
from procedures.guides.steps.report import Report
from procedures.guides.steps.requests import SETUP_STAGE, Ask, Field, FitWeights, Option, Show, Steps
from procedures.machine.account import Statement
from procedures.machine.force import weighable_g
from procedures.machine.settings import Plane
from procedures.machine.weights import Angles, Weight, Weights, having_purpose, in_plane, without

# Sliding masses are set to whole degrees, which can put a trial that was sized for the cap just over it.
_SHARES_TRIED = (1.0, 0.9, 0.7, 0.5)
# Of the vibration, so that it falls by well over the 30 % of a clear trial.
_TRIAL_SHARE = 0.5
_OUT_OF_LINE = 8


class Fitter:
    """Holds the job and its rotor as they stand. The solver is given both."""

    def __init__(self, job: Job, angles: Angles, found: Weights) -> None:
        self.job, self.angles, self.found = job, angles, found
        self.rotor = Rotor().carrying(job, found)
        self.accepted_mm_s = 0.0
        """A dangerous level that the operator has chosen to run at."""
        self.length = 1
        """How many times as long as usual the runs are recorded."""

    @property
    def weights(self) -> Weights:
        return self.rotor.weights

    @property
    def added(self) -> Weights:
        """What this job has fitted to stay."""
        return having_purpose(without(self.weights, self.found), "correction")

    def room_g(self, plane: Plane, beside: Weights, *, force_share: float = 1.0) -> float:
        like = Weight("trial", plane.name, 0, 0, plane.radius_mm)
        return self.job.gate.room_g(beside, like, self.job.rpm, force_share=force_share)

    def first_trial_g(self, plane: Plane) -> float:
        """A trial mass under half the force cap, which leaves room to double it."""
        assert self.job.grade is not None
        wanted_g = TRIAL_TIMES_PERMISSIBLE * self.job.grade.permissible_gmm / plane.radius_mm
        if plane.sliding:
            # A smaller move would be lost in how well the masses can be set.
            wanted_g = min(max(wanted_g, plane.sliding_g / 2), plane.sliding_g)
        return self.weighable_trial_g(plane, wanted_g)

    def weighable_trial_g(self, plane: Plane, wanted_g: float) -> float:
        return weighable_g(max(wanted_g, plane.scale_g), self.room_g(plane, (), force_share=0.5), scale_g=plane.scale_g)

    def learnt_trial(self, plane: Plane, effect: Complexes, readings: Complexes) -> tuple[float, float]:
        """The mass and angle of a trial whose effect per gram is known, so that it takes half off the readings."""
        assert self.job.permissible_g is not None
        if plane.sliding or not effect.any():
            return self.first_trial_g(plane), 0.0
        wanted_g = _TRIAL_SHARE * float(np.linalg.norm(readings) / np.linalg.norm(effect))
        least_g = float(self.job.permissible_g[self.job.planes.index(plane)])
        towards = self.job.turned(-complex(np.vdot(effect, readings)))
        if plane.drill and plane.drill.trial:
            towards = -towards
        return self.weighable_trial_g(plane, max(wanted_g, least_g)), float(round(angle_of(towards)) % 360)

    def trial(
        self, plane: Plane, mass_g: float, angle_deg: float, base: Weights, *, may_drill: bool = False
    ) -> tuple[Weights, Weights]:
        """What stays on and what is added, for a trial of at most that mass on a rotor that carries `base`."""
        room_g = self.room_g(plane, base)
        for share in _SHARES_TRIED if room_g >= plane.scale_g else ():
            told_g = weighable_g(max(share * mass_g, plane.scale_g), room_g, scale_g=plane.scale_g)
            if may_drill and plane.drill and plane.drill.trial:
                keep, add = base, trial_hole(plane, plane.drill, told_g, angle_deg, in_plane(base, plane.name))
            else:
                keep, add = _trial(plane, told_g, angle_deg, base, room_g)
            if self.job.gate.objection(keep + add, self.job.rpm) is None:
                return keep, add
        raise no_room(self.weights)

    def trial_g(self, plane: Plane, weights: Weights, base: Weights) -> float:
        """The size of the trial that these weights make, against `base`."""
        return abs(grams_in(plane, weights) - grams_in(plane, base))

    def fit(
        self,
        step: str,
        stage: Message,
        instruction: Message,
        keep: Weights,
        add: Weights,
        reason: Message = NOTHING,
        *,
        worked_out: bool = False,
        again: bool = False,
    ) -> Steps[None]:
        fitted: Weights = yield FitWeights(
            id=f"{step}.fit",
            stage=stage,
            instruction=instruction,
            reason=reason,
            keep=keep,
            add=add,
            angles=self.angles,
            rpm=self.job.rpm,
            max_force_n=self.job.gate.limits.max_force_n,
            holes=tuple((plane.name, plane.holes_deg) for plane in self.job.planes if plane.holes_deg),
            again=again,
            worked_out=worked_out,
        )
        # What is put right is fitted anew, and so errs anew.
        rotor = self.rotor.carrying(self.job, keep) if again else self.rotor
        self.rotor = rotor.carrying(self.job, keep + fitted)

    def fit_trial(
        self, step: str, stage: Message, instruction: Message, keep: Weights, add: Weights, reason: Message
    ) -> Steps[None]:
        """Has a trial fitted, and asks about a typed mass that is far from the one suggested."""
        for attempt in count(1):
            asked = step if attempt == 1 else f"{step}.again{attempt}"
            yield from self.fit(asked, stage, instruction, keep, add, reason)
            typed = without(self.weights, keep)
            told_g, typed_g = (sum(weight.mass_g for weight in own) for own in (add, typed))
            if told_g / _OUT_OF_LINE < typed_g < _OUT_OF_LINE * told_g:
                return
            message = _("{typed} was typed, where {told} was suggested.", typed=grams(typed_g), told=grams(told_g))
            again = Option("again", _("No: type it again"))
            if len(typed) == 1 and typed[0].kind == "added":
                # The weight as it was typed was never on, so there is none to take off.
                again = replace(again, key="retype", statement=Statement(gone=typed))
            choice = yield Show(
                id=f"{asked}.typed",
                stage=stage,
                instruction=_("Is that mass typed right? A slip would scale the whole correction."),
                report=Report(notices=(Notice("out-of-line", message),)),
                options=(again, Option("anyway", _("Yes: that is what I fitted"))),
            )
            if choice != again.key:
                return
            if choice == "retype":
                field = Field("mass_g", _("Its mass"), "mass", "g", None, 1e-4)
                question = _("Give the mass that is really on.")
                real = yield Ask(id=f"{asked}.mass", stage=stage, instruction=question, fields=(field,))
                add = (replace(typed[0], mass_g=real["mass_g"], label=""),)
                instruction = _("Confirm that this weight is on.")

    def spread_sliding_masses(self) -> Steps[None]:
        bare = [plane for plane in self.job.planes if not in_plane(self.weights, plane.name)]
        if add := tuple(weight for plane in bare for weight in spread_evenly(plane)):
            instruction = _("Spread the sliding masses evenly, or type where they stand.")
            reason = _("Spread evenly, they cancel each other. If they were set on prisms, they are better left there.")
            yield from self.fit("spread", SETUP_STAGE, instruction, self.weights, add, reason)

    def mirror(self, rotor: Rotor) -> None:
        """From now on the operator's angles are taken to run the other way, and the rotor is as given."""
        self.job, self.rotor = replace(self.job, mirrored=not self.job.mirrored), rotor


def _trial(plane: Plane, mass_g: float, angle_deg: float, base: Weights, room_g: float) -> tuple[Weights, Weights]:
    present = in_plane(base, plane.name)
    if plane.sliding:
        # Where they stand is never a passing thing: a later step can only move them on.
        split = as_told(plane, split_weight(plane, vector(mass_g, angle_deg), present))
        return without(base, without(present, split.kept)), split.added
    free = [hole for hole in plane.holes_deg if hole not in {weight.angle_deg for weight in present}] or plane.holes_deg
    angle_deg = min(free, key=lambda hole: abs((hole - angle_deg + 180) % 360 - 180), default=angle_deg)
    sizes = [size for size in plane.catalogue if size[1] <= room_g]
    name, mass_g = min(sizes, key=lambda size: abs(np.log(size[1] / mass_g)), default=("", mass_g))
    return base, (Weight("trial", plane.name, mass_g, angle_deg, plane.radius_mm, label=name),)
