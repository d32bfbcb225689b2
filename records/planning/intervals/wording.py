"""Intervals and amounts of use in words."""

from collections.abc import Mapping

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from records.common.files.formats import formatted, number
from records.journal.counts import FLIGHTS, HOURS
from records.planning.intervals.models import Interval
from records.planning.intervals.rule import ToleranceRule

SPACE = "\N{NO-BREAK SPACE}"


def spelt_out(interval: Interval) -> str:
    """An interval in words, such as "24 months ± 30 days / 600 h; includes H100"."""
    sign = "+" if interval.tolerance_rule == ToleranceRule.OVERRUN else "±"
    limits = []
    if calendar := period_text(interval.months, interval.days):
        if interval.end_of_month:
            calendar = _("%(months)s, to the month’s end") % {"months": calendar}
        tolerance = period_text(None, interval.tolerance_days)
        limits.append(f"{calendar} {sign} {tolerance}" if tolerance else calendar)
    for measure, length in interval.lengths.items():
        limit = amount_text(measure, length)
        if allowed := interval.tolerance(measure):
            limit = f"{limit} {sign} {amount_text(measure, allowed)}"
        limits.append(limit)

    parts = [" / ".join(limits)]
    if interval.includes:
        parts.append(_("includes %(codes)s") % {"codes": ", ".join(interval.includes)})
    if interval.advisory:
        parts.append(_("advisory"))
    if interval.needs_signed_card:
        parts.append(_("needs a signed work card"))
    if interval.needs_depot:
        parts.append(_("needs the depot"))
    return "; ".join(parts)


def period_text(months: int | None, days: int | None) -> str:
    """So many months, or else days, or else an empty text."""
    if months:
        return ngettext("%(count)s month", "%(count)s months", months) % {"count": months}
    if days:
        return ngettext("%(count)s day", "%(count)s days", days) % {"count": days}
    return ""


def amount_text(measure: str, amount: float) -> str:
    """An amount of hours, of flights or of a counter, such as "2.5 h" or "starts: 3,000"."""
    if measure == FLIGHTS:
        count = round(amount)
        return ngettext("%(count)s flight", "%(count)s flights", abs(count)) % {"count": count}
    figure = _figure(amount)
    return f"{figure}{SPACE}h" if measure == HOURS else f"{measure}:{SPACE}{figure}"


def amounts_text(amounts: Mapping[str, float], separator: str = " / ") -> str:
    """Amounts by measure, one after another."""
    return separator.join(amount_text(measure, amount) for measure, amount in amounts.items())


def left_text(amounts: Mapping[str, float]) -> str:
    """What is left by measure, with hours to a tenth unless that would hide them."""
    shown = dict(amounts)
    if abs(shown.get(HOURS, 0)) >= 0.1:
        shown[HOURS] = round(shown[HOURS], 1)
    return amounts_text(shown)


def _figure(amount: float) -> str:
    """With as many decimals as it has, up to two. A smaller amount is not rounded to nothing."""
    rounded = round(amount, 2)
    if amount and not rounded:
        return formatted(amount, "exact")
    return number(rounded, next(places for places in (0, 1, 2) if round(rounded, places) == rounded))
