"""What the borings so far say, by the table and by the fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from procedures.boring.fit import Fit, fit_borings
from procedures.boring.forecast import Forecaster
from procedures.boring.holes import Boring, check_repeats, check_sizes, is_too_rough, show_axes
from procedures.boring.posterior import posterior_of
from procedures.boring.table import TableAdvice, consult_table
from procedures.core.errors import Notice
from procedures.core.messages import Message, _
from procedures.core.quantities import amount
from procedures.machine.settings import BoringSettings

_OUT_OF_REACH = 0.5
# Of the force of a weight that left the wall too rough.
_SMOOTH_SHARE = 0.8


@dataclass(frozen=True)
class Advice:
    borings: Sequence[Boring]
    settings: BoringSettings
    most_fc_n: float
    """By the machine's cap, or less where a larger weight spoilt the roughness."""
    in_line_only: bool
    table: TableAdvice
    fit: Fit
    forecast: Forecaster
    notices: tuple[Notice, ...] = ()

    @property
    def beyond_oval_um(self) -> float | None:
        sizes = _beyond_ovals_um(self.borings)
        return sum(sizes) / len(sizes) if sizes else None

    @property
    def has_axes(self) -> bool:
        return show_axes(self.borings)

    @property
    def is_incurable(self) -> bool:
        """Whether every traced hole was over the limit by its other lobes alone."""
        return min(_beyond_ovals_um(self.borings), default=0) > self.settings.limit_um

    @property
    def scatter(self) -> float:
        """Of the cutting force from part to part: the stated one, as far as the borings bear it out."""
        posterior = self.fit.posterior
        return math.sqrt(posterior.mean(posterior.scatter**2))


def advise(borings: Sequence[Boring], settings: BoringSettings, cap_n: float, method: str = "free") -> Advice:
    """`cap_n` is the greatest force at the cutter."""
    posterior = posterior_of(tuple(borings), settings)
    fit = fit_borings(borings, settings, posterior, cap_n)
    fit = replace(fit, free_angle=None) if method in ("in-line", "table") else fit
    table = consult_table(borings, settings.py_n, settings.limit_um)
    notices = [*check_sizes(borings, settings.limit_um), *check_repeats(borings, settings.scatter), *fit.notices]
    if table.fc_n is not None and abs(table.fc_n) > cap_n:
        if method == "table" or fit.in_line is None:
            message = _("The force of table row {row} is over this machine's cap.", row=str(table.nearest))
            notices.append(Notice("force-cap", message))
        table = TableAdvice(table.row, table.nearest)
    smooth_n, about_roughness = _smooth_up_to(borings, settings)
    most_fc_n = min(cap_n, smooth_n)
    in_line_only = method != "free" or not show_axes(borings) or fit.law == "cos-alpha"
    forecast = Forecaster(posterior, borings, settings.limit_um, most_fc_n)
    advice = Advice(borings, settings, most_fc_n, in_line_only, table, fit, forecast)
    return replace(advice, notices=(*notices, *about_roughness, *_out_of_reach(advice)))


def _beyond_ovals_um(borings: Sequence[Boring]) -> list[float]:
    return [boring.beyond_oval_um for boring in borings if boring.beyond_oval_um is not None]


def _smooth_up_to(borings: Sequence[Boring], settings: BoringSettings) -> tuple[float, list[Notice]]:
    """The greatest force to advise for the sake of the roughness, and the reason."""
    rough = [boring for boring in borings if is_too_rough(boring, settings.ra_limit_um)]
    if not rough:
        return math.inf, []
    smooth_n = [abs(boring.fc_n) for boring in borings if boring.ra_um is not None and boring not in rough]
    lightest = min(rough, key=lambda boring: abs(boring.fc_n))
    number, ra = borings.index(lightest) + 1, amount(lightest.ra_um or 0, "um")
    if not lightest.fc_n or max(smooth_n, default=0) >= abs(lightest.fc_n):
        message = _(
            "Hole {number} is too rough, at Ra {ra:g}, and a weight is not the cause. Look at the cutter and the feed.",
            number=number,
            ra=ra,
        )
        return math.inf, [Notice("too-rough", message)]
    message = _("Hole {number} is too rough, at Ra {ra:g}, so only lighter weights are advised.", number=number, ra=ra)
    return max([_SMOOTH_SHARE * abs(lightest.fc_n), *smooth_n]), [Notice("too-rough", message)]


def _out_of_reach(advice: Advice) -> list[Notice]:
    if advice.is_incurable:
        message = _(
            "{size} of the error is not an oval, and that alone is over the limit. "
            "No Fc can cure it: look at the clamping, the bearings and the cutter.",
            size=amount(min(_beyond_ovals_um(advice.borings)), "um"),
        )
        return [Notice("not-oval", message)]
    if advice.fit.line is None or advice.fit.is_weak:
        return []
    if advice.forecast.at_best(in_line=advice.in_line_only).inside_share >= _OUT_OF_REACH:
        return []
    return [Notice("cannot-reach-limit", _why_out_of_reach(advice))]


def _why_out_of_reach(advice: Advice) -> Message:
    uncapped = Forecaster(advice.fit.posterior, advice.borings, advice.settings.limit_um, math.inf)
    if uncapped.at_best(in_line=False).inside_share < _OUT_OF_REACH and advice.fit.law != "cos-alpha":
        return _("The parts differ too much for any one weight to make most of them pass. Even out stock and hardness.")
    if uncapped.at_best(in_line=advice.in_line_only).inside_share >= _OUT_OF_REACH:
        return _("No weight that is allowed makes most parts pass. Stiffen the fixture, or turn it on the table.")
    if not advice.has_axes:
        return _(
            "No weight in line makes most parts pass. One at a free angle may, but needs each oval's axis: "
            "read four diameters, 45° apart."
        )
    if advice.fit.law != "cos-alpha":
        return _("No weight in line with the cutter makes most parts pass. One at a free angle may.")
    return _("No weight in line with the cutter makes most parts pass. Stiffen the fixture, or turn it on the table.")
