"""The solver's answer for borings, as the JSON fields of the `fc` command."""

from typing import Any

from procedures.boring.advice import Advice
from procedures.boring.fit import Estimate
from procedures.boring.holes import FITTING_ERROR, Boring, same_weight
from procedures.boring.mount import Mount
from procedures.boring.moves import USUAL_BORINGS, Move, proven_weight
from procedures.boring.solver import Recommendation, verdict_on
from procedures.boring.table_moves import is_the_tables


def weight_fields(recommendation: Recommendation, mount: Mount, method: str) -> dict[str, Any]:
    """Each weight that the borings suggest, and which of them is advised."""
    advice, boring = recommendation.advice, recommendation.next_boring
    in_line, free, proven = advice.fit.in_line, advice.fit.free_angle, _passed(advice)
    return {
        "table": _table_fields(advice, mount),
        "in_line": in_line and _estimate_fields(in_line, advice, mount),
        "free_angle": free and _estimate_fields(free, advice, mount),
        "proven": proven and _estimate_fields(_as_bored(proven, advice), advice, mount),
        "next": boring and _told_fields(boring, advice, mount),
        "final": _told_fields(recommendation.final, advice, mount),
        "recommended": _name_of_advised(recommendation, method),
    }


def boring_fields(boring: Boring, mount: Mount) -> dict[str, float | None]:
    measured = {key: getattr(boring, key) for key in ("roundness_um", "oval_um", "axis_deg", "ra_um")}
    return _place_fields(boring.fc_n, mount) | measured


def _passed(advice: Advice) -> Move | None:
    """The weight whose holes were round enough, unless they were too rough."""
    proven = proven_weight(advice)
    return proven if proven and verdict_on(advice, proven.fc_n, proven.bored).status != "fail" else None


def _name_of_advised(recommendation: Recommendation, method: str) -> str:
    """The field with the weight to make parts with, or with the next trial while the first borings show none."""
    advice, final, boring = recommendation.advice, recommendation.final, recommendation.next_boring
    is_searching = len(advice.borings) < USUAL_BORINGS and not final.fc_n and final != proven_weight(advice)
    move = boring if boring and (is_searching or method == "table") else final
    if advice.table.row and is_the_tables(advice, move.fc_n) and (method == "table" or advice.table.row == "1a"):
        return "table"
    if move == _passed(advice):
        return "proven"
    for name, estimate in (("in_line", advice.fit.in_line), ("free_angle", advice.fit.free_angle)):
        if estimate is not None and same_weight(estimate.fc_n, move.fc_n):
            return name
    return "final" if move.final else "next"


def _place_fields(fc_n: complex, mount: Mount) -> dict[str, float | None]:
    return {"mass_g": mount.mass_g(fc_n), "angle_deg": mount.angle_deg(fc_n), "fc_n": fc_n.real, "force_n": abs(fc_n)}


def _forecast_fields(fc_n: complex, advice: Advice) -> dict[str, float | None]:
    forecast = advice.forecast.at(fc_n)
    return {"inside_share": forecast.inside_share, "expected_roundness_um": forecast.roundness_um}


def _estimate_fields(estimate: Estimate, advice: Advice, mount: Mount) -> dict[str, float | None]:
    return {
        **_place_fields(estimate.fc_n, mount),
        "oval_um": estimate.oval_um,
        "uncertainty_n": estimate.fc_uncertainty_n,
        "uncertainty_g": mount.mass_g(estimate.fc_uncertainty_n),
        "uncertainty_deg": estimate.uncertainty_deg,
        "uncertainty_um": estimate.oval_uncertainty_um,
        **_forecast_fields(estimate.fc_n, advice),
    }


def _as_bored(move: Move, advice: Advice) -> Estimate:
    boring = advice.borings[move.bored or 0]
    return Estimate(boring.fc_n, boring.oval_um, FITTING_ERROR * abs(boring.fc_n), boring.uncertainty_um)


def _told_fields(move: Move, advice: Advice, mount: Mount) -> dict[str, float | None]:
    """A weight as the guide would tell it, with what the fit expects of it."""
    weight, fc_n = mount.weight_for(move.fc_n), move.fc_n
    fields = _estimate_fields(advice.fit.at(fc_n), advice, mount)
    return fields | {"mass_g": weight.mass_g, "angle_deg": weight.angle_deg}


def _table_fields(advice: Advice, mount: Mount) -> dict[str, Any]:
    table = advice.table
    fields: dict[str, Any] = {
        "row": table.row,
        "done": table.done if table.row else None,
        "nearest_row": table.nearest,
        "nearest_fc_n": table.fc_n,
    }
    if not table.row or table.fc_n is None:
        names = ("fc_n", "force_n", "mass_g", "angle_deg", "oval_um", "uncertainty_um")
        return fields | dict.fromkeys((*names, "inside_share", "expected_roundness_um"))
    expected = advice.fit.at(table.fc_n) if advice.fit.line else None
    return {
        **fields,
        **_place_fields(table.fc_n, mount),
        "oval_um": expected and expected.oval_um,
        "uncertainty_um": expected and expected.oval_uncertainty_um,
        **_forecast_fields(table.fc_n, advice),
    }
