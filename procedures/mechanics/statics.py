"""The shaft at rest on its bearings, by Newton's method (after Khavin, Khavin, Kyrkach and Kyrkach 2024)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from procedures.core.arrays import Floats
from procedures.core.errors import SpindlewiseError
from procedures.core.messages import _
from procedures.core.quantities import amount
from procedures.core.roots import root_between
from procedures.mechanics.bearings import BallBearing
from procedures.mechanics.shaft import FREEDOMS, Beam, Load

MOST_ITERATIONS = 100
_TOLERANCE = 1e-9
# A ball bearing with no load has no stiffness. This only steers the steps, and is no part of the answer.
_STEERING_N_MM = 1e-2
_FARTHEST_MM = 5.0


@dataclass(frozen=True, eq=False)
class State:
    """For each bearing, the force of the shaft on it in N, and its stiffness in N/mm."""

    beam: Beam
    freedoms: Floats
    forces: Floats
    stiffnesses: Floats

    @property
    def line_um(self) -> Floats:
        """x, y and z of each node."""
        return 1000 * self.freedoms.reshape(-1, FREEDOMS)[:, :3]

    def shift_um(self, at_mm: float) -> Floats:
        return 1000 * self.freedoms[self.beam.shift_of(at_mm)]


def solve(beam: Beam, loads: Sequence[Load]) -> State:
    """Finds the shaft's equilibrium under the loads. Shifts count from where the preloads alone put the shaft."""
    _check_held(beam, loads)
    held = _Held(beam)
    rest = held.settle(np.zeros(beam.size))[0]
    freedoms, forces, stiffnesses = held.settle(beam.forces(loads))
    return State(beam, freedoms - rest, forces, stiffnesses)


def _check_held(beam: Beam, loads: Sequence[Load]) -> None:
    bearings = beam.spindle.bearings
    radial = [
        bearing for bearing in bearings if not (isinstance(bearing, BallBearing) and abs(bearing.contact_deg) == 90)
    ]
    if len({beam.shift_of(bearing.at_mm).start for bearing in radial}) < 2:
        raise SpindlewiseError(
            _("The shaft is not held: a bearing carries no moment, so it can tilt."),
            _("Give bearings at two places or more."),
        )
    thrust_n = sum(load.z_n for load in loads)
    for sense, facing, unheld in (
        (1, "rear", _("The shaft is not held: no bearing takes the thrust towards the rear.")),
        (-1, "nose", _("The shaft is not held: no bearing takes the thrust towards the nose.")),
    ):
        if any(bearing.resists(sense) for bearing in bearings):
            continue
        remedy = _('Give one a contact_deg and facing = "{facing}", or an axial_n_um.', facing=facing)
        if thrust_n * sense > 0:
            raise SpindlewiseError(unheld, remedy)
        if any(isinstance(bearing, BallBearing) and bearing.preload_n for bearing in bearings):
            raise SpindlewiseError(_("The shaft is not held: a preload has no bearing to push against."), remedy)


class _Held:
    """A beam on its bearings. It is linear, so only the shifts at the bearings are iterated; the energy is convex."""

    def __init__(self, beam: Beam) -> None:
        self.beam, everything = beam, np.arange(beam.size)
        own = [everything[beam.shift_of(bearing.at_mm)] for bearing in beam.spindle.bearings]
        self.kept = np.unique(own)
        self.places = [np.searchsorted(self.kept, freedoms) for freedoms in own]
        self.rest = np.setdiff1d(everything, self.kept)
        self.inner = beam.stiffness[np.ix_(self.rest, self.rest)]
        coupling = beam.stiffness[np.ix_(self.rest, self.kept)]
        self.follow = -np.linalg.solve(self.inner, coupling)
        stiffness = beam.stiffness[np.ix_(self.kept, self.kept)] + coupling.T @ self.follow
        # Rounding would leave the free shaft a little stiffness against moving as a whole.
        at_mm, axis = beam.at_mm[self.kept // FREEDOMS], self.kept % FREEDOMS
        rigid = np.linalg.qr(np.array([axis == 0, axis == 1, axis == 2, (axis == 0) * at_mm, (axis == 1) * at_mm]).T).Q
        strains = np.eye(len(self.kept)) - rigid @ rigid.T
        self.stiffness = strains @ stiffness @ strains

    def react(self, shifts: Floats) -> tuple[Floats, Floats]:
        bearings = zip(self.beam.spindle.bearings, self.places, strict=True)
        forces, stiffnesses = zip(*(bearing.react(shifts[own]) for bearing, own in bearings), strict=True)
        return np.array(forces), np.array(stiffnesses)

    def excess(self, shifts: Floats, applied: Floats) -> Floats:
        carried = np.bincount(np.ravel(self.places), self.react(shifts)[0].ravel(), len(shifts))
        return np.asarray(applied - self.stiffness @ shifts - carried)

    def settle(self, loads: Floats) -> tuple[Floats, Floats, Floats]:
        applied = loads[self.kept] + self.follow.T @ loads[self.rest]
        shifts: Floats = np.zeros(len(self.kept))
        for _iteration in range(MOST_ITERATIONS):
            forces, stiffnesses = self.react(shifts)
            excess = self.excess(shifts, applied)
            rounding = 1e-14 * np.abs(self.stiffness).max() * np.abs(shifts).max()
            if np.abs(excess).max() <= _TOLERANCE * max(np.abs(applied).max(), np.abs(forces).max(), 1e-3) + rounding:
                freedoms = np.zeros(self.beam.size)
                freedoms[self.kept] = shifts
                freedoms[self.rest] = self.follow @ shifts + np.linalg.solve(self.inner, loads[self.rest])
                return freedoms, forces, stiffnesses
            tangent = self.stiffness + _STEERING_N_MM * np.eye(len(shifts))
            for own, stiffness in zip(self.places, stiffnesses, strict=True):
                tangent[np.ix_(own, own)] += stiffness
            shifts = self._lowest_along(shifts, np.linalg.solve(tangent, excess), applied)
        raise SpindlewiseError(
            _(
                "The bearing forces did not converge in {steps} steps; {excess:.3g} is left over.",
                steps=MOST_ITERATIONS,
                excess=amount(np.abs(excess).max(), "N"),
            ),
            _("Check the sizes of the loads, preloads and clearances."),
        )

    def _lowest_along(self, shifts: Floats, step: Floats, applied: Floats) -> Floats:
        def downhill(share: float) -> float:
            return float(step @ self.excess(shifts + share * step, applied))

        reach = min(2.0, _FARTHEST_MM / np.abs(step).max())
        if downhill(0) > 0 > downhill(reach):
            reach = root_between(downhill, 0, reach, tolerance=1e-4)
        shifts = shifts + reach * step
        if np.abs(shifts).max() >= 0.999 * _FARTHEST_MM:
            farthest = amount(_FARTHEST_MM, "mm")
            cause = _("The shaft is not held: it moves sideways by over {farthest:g}.", farthest=farthest)
            if self.kept[np.argmax(np.abs(shifts))] % FREEDOMS == 2:
                cause = _("The shaft is not held: it moves along its axis by over {farthest:g}.", farthest=farthest)
            raise SpindlewiseError(
                cause,
                _("Angular-contact bearings must face each other. Check their facing, and the size of the loads."),
            )
        return np.asarray(shifts)
