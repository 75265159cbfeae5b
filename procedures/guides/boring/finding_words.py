"""What the borings tell about the machine, in an operator's words."""

from procedures.boring.advice import Advice
from procedures.boring.findings import Compliances, Need, Permissible
from procedures.core.messages import Message, _, sentences
from procedures.core.quantities import amount, degrees
from procedures.guides.boring.words import scatter_words
from procedures.machine.settings import BoringSettings

_WORTH_NAMING_UM = 0.05
_ROUGH_FIT = ("weak-trial", "poor-fit", "law-unclear")


def need_words(need: Need, settings: BoringSettings) -> Message:
    advice = _("Balance this spindle first.") if need.balance_first else _("This spindle needs no balancing first.")
    if need.share is None:
        return sentences(advice, _("Its measured unbalance leaves no room at {rpm} rpm.", rpm=settings.rpm))
    percent, rpm = 100 * need.share, settings.rpm
    why = _(
        "Its measured unbalance takes {percent:.0f} % of what is permissible at {rpm} rpm.", percent=percent, rpm=rpm
    )
    if need.basis == "paper":
        why = _(
            "The worst {head} that Oborskyi et al. measured takes {percent:.0f} % of what is permissible at {rpm} rpm.",
            head=str(settings.head),
            percent=percent,
            rpm=rpm,
        )
    return sentences(advice, why)


def finding_lines(advice: Advice, found: Compliances | None, allowed: Permissible | None) -> list[Message]:
    if any(notice.code in _ROUGH_FIT for notice in advice.notices):
        return [_("The fit is too rough to say anything of the tool and the fixture."), *scatter_words(advice)]
    lines = []
    if found is not None:
        lines.append(_softer_side(found))
    if advice.beyond_oval_um is not None:
        lines.append(
            _("{size} is not an oval, and no weight cures it.", size=amount(advice.beyond_oval_um, "um", figures=2))
        )
    if advice.fit.in_line is not None and advice.fit.in_line.oval_um >= _WORTH_NAMING_UM:
        size = amount(advice.fit.in_line.oval_um, "um")
        if any(notice.code == "force-cap" for notice in advice.fit.notices):
            lines.append(_("No weight in line and under the cap cures {size:.2f} of the oval.", size=size))
        else:
            lines.append(_("No weight in line cures {size:.2f} of the oval.", size=size))
    if allowed is not None:
        bare = _("none")
        if allowed.force_n is not None and allowed.force_n > 0:
            bare = _force_or_unbalance(allowed.force_n, allowed.unbalance_gmm or 0)
        spare = _("none")
        if allowed.spare_force_n > 0:
            spare = _force_or_unbalance(allowed.spare_force_n, allowed.spare_unbalance_gmm)
        lines.append(
            _("Permissible unbalance: {bare} with no weight; {spare} beside the one chosen.", bare=bare, spare=spare)
        )
    return lines + scatter_words(advice)


def _force_or_unbalance(force_n: float, unbalance_gmm: float) -> Message:
    return _(
        "{force} or {unbalance}",
        force=amount(force_n, "N", figures=2),
        unbalance=amount(unbalance_gmm, "gmm", figures=2),
    )


def _softer_side(found: Compliances) -> Message:
    if found.softer is None and found.assumes_no_pz:
        return _(
            "Whether the tool or the fixture is the softer cannot be told without the tangential cutting force. "
            "Give it as pz_n in the profile or the job."
        )
    if found.softer is None:
        return _("These borings do not show whether the tool or the fixture is the softer.")
    if found.assumes_no_pz:
        return _("The fixture is the softer. Its soft direction needs the tangential cutting force, pz_n.")
    tool, fixture = amount(found.tool_um_n, "um/N", figures=2, bare=True), amount(found.fixture_um_n, "um/N", figures=2)
    sizes = _("tool {tool}, fixture {fixture}", tool=tool, fixture=fixture)
    if found.softer == "both":
        return _(
            "Tool and fixture are alike, with soft directions {skew} apart ({sizes}).",
            skew=degrees(found.skew_deg),
            sizes=sizes,
        )
    soft_deg = found.tool_soft_deg if found.softer == "tool" else found.fixture_soft_deg
    where = (
        _("one direction")
        if soft_deg is None
        else _("one direction, {angle} on the gauge", angle=degrees(soft_deg, 180))
    )
    if found.softer == "tool":
        return _("The tool is the softer in {where} ({sizes}).", where=where, sizes=sizes)
    return _("The fixture is the softer in {where} ({sizes}).", where=where, sizes=sizes)
