"""The spares that a fill rate needs, beside those on hand."""

from statistics import fmean
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.failures.answers import table_of
from analytics.failures.caveats import caveats
from analytics.failures.handling import Removal
from analytics.failures.lives import Lives
from analytics.forecasts.past import calendar_hours
from analytics.forecasts.results import SparesOnHand, SparesPlan, SparesResult
from analytics.forecasts.stamps import Source
from analytics.forecasts.turnaround import Turnaround, turnaround
from analytics.forecasts.use import Use
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FEW_FAILURES
from analytics.methods.spares import HOURS_PER_YEAR, spares_needed, stock
from analytics.readiness.figures import NO_OPERATION
from analytics.readiness.positions import UNIT, Installations
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series
from records.journal.placements import Placement
from records.timelines.activities import FIT

NO_REMOVALS = Note(gettext_noop("No device was removed for repair or service, so the demand for spares is not known."))
NONE_BACK = Note(gettext_noop("No removed device is fit again yet. Type a turnaround instead."))
IDLE = Note(gettext_noop("No hours were run in the last year of this period. Type the hours a year instead."))
FEW_REMOVALS = gettext_noop("Few removals were seen (%(removals)s), so treat the result as a rough guide.")
NONE_FOR_CODE = Note(gettext_noop("No device was removed for a failure with this code."))
SHARED_STOCK = Note(gettext_noop("Spares on hand serve all removals, so they are not compared with one code's need."))
AT_LEAST = Note(
    gettext_noop("The device that has been away longest is not back yet, so the turnaround is at least this.")
)
NARROWED = gettext_noop(
    "Only removals for failures coded %(code)s count: this is the stock that they alone would need."
)


class Demand(NamedTuple):
    """Removals that take a spare: per operating hour, and those a year that go by the calendar."""

    per_hour: float
    by_calendar: float
    scrapped_share: float


def build(user: User, asked: Asked) -> SparesResult:
    """The spares report. Without a demand, a turnaround and yearly hours, it has no plan."""
    source = Source.fixed(user, asked)
    lives, installations = source.lives(), source.installations()
    use = Use(lives, installations)
    removals = [one for one in lives.removals if one.takes_a_spare]
    rated = sum(one.has_hours for one in removals)
    rate = rated / lives.operating_hours if removals and lives.operating_hours else None
    recorded = turnaround(lives, removals)
    days = asked["turnaround_days"] or recorded.days
    yearly = asked["hours_per_year"] or use.hours_per_year() or None
    on_hand = spares_on_hand(source, lives, installations)
    code = asked["code"]
    no_removals = NONE_FOR_CODE if code else NO_REMOVALS
    reasons = {}
    if rate is None:
        reasons["removal_rate"] = no_removals if lives.operating_hours else NO_OPERATION
    if days is None:
        reasons["turnaround_days"] = NONE_BACK
    if yearly is None:
        reasons["hours_per_year"] = IDLE
    result: SparesResult = {
        **source.question(),
        "fill_rate": asked["fill_rate"],
        "turnaround_days": days,
        "hours_per_year": yearly,
        **source.stamp("spares-needed"),
        "removals": len(removals),
        "unscheduled_removals": sum(one.unscheduled for one in removals),
        "still_away": recorded.away,
        "scrapped": sum(one.absence.scrapped for one in removals),
        "operating_hours": lives.operating_hours,
        "removal_rate": rate,
        "on_hand": on_hand,
        "plan": None,
        "warnings": _warnings(asked, lives, len(removals), recorded),
        "reasons": reasons,
    }
    if rate is None or days is None or yearly is None:
        first_reason = next(iter(reasons.values()))
        return {**result, "reasons": {"plan": first_reason, **reasons}}
    try:
        plan = _plan(demand_of(source, use, removals, yearly), yearly, days, asked["fill_rate"], on_hand["owned"])
    except Refusal as refusal:
        return {**result, "reasons": {"plan": refusal.note}}
    if code:
        plan["short"] = plan["fill_rate_on_hand"] = None
        reasons = dict.fromkeys(["plan.short", "plan.fill_rate_on_hand"], SHARED_STOCK)
    return {**result, "plan": plan, "reasons": reasons}


def _warnings(asked: Asked, lives: Lives, removals: int, recorded: Turnaround) -> list[Note]:
    warnings = [Note(NARROWED, {"code": asked["code"]})] if asked["code"] else []
    if 0 < removals < FEW_FAILURES:
        warnings.append(Note(FEW_REMOVALS, {"removals": removals}))
    if recorded.is_least and not asked["turnaround_days"]:
        warnings.append(AT_LEAST)
    return [*warnings, *caveats(lives)]


def spares_on_hand(source: Source, lives: Lives, installations: Installations) -> SparesOnHand:
    """The loose devices, and how many are left once every empty position is filled."""
    loose = [life for life in source.held_now(lives).devices if is_loose(life.placements, source.until)]
    fit = sum(life.present in FIT for life in loose)
    positions = installations.empty()
    if lives.scope.holders is not None:
        positions = positions.of(UNIT, lives.scope.holders)
    empty = positions.count_before(source.until)
    return {
        "spares": len(loose),
        "fit": fit,
        "down": len(loose) - fit,
        "empty_positions": empty,
        "owned": len(loose) - empty,
    }


def demand_of(source: Source, use: Use, removals: list[Removal], hours_per_year: float) -> Demand:
    """Split the removals into those that grow with use and those that go by the calendar."""
    hours_each = hours_per_year / max(use.places.count_before(use.end), 1)
    services_follow_use = _services_follow_use(source, hours_each)
    by_use = [one for one in removals if one.unscheduled or services_follow_use]
    return Demand(
        per_hour=sum(one.has_hours for one in by_use) / use.lives.operating_hours,
        by_calendar=use.yearly(len(removals) - len(by_use)),
        scrapped_share=fmean(one.absence.scrapped for one in removals),
    )


def _services_follow_use(source: Source, hours_each: float) -> bool:
    """Whether the main service, or else any task, falls due by use before it does by the calendar."""
    plans = source.intervals()
    for plan in [one for one in plans if one.is_main] or plans:
        length = calendar_hours(plan)
        if length is None or (plan.hours and plan.hours / hours_each < length / HOURS_PER_YEAR):
            return True
    return False


def _plan(demand: Demand, hours_per_year: float, days: float, fill_rate: float, owned: int) -> SparesPlan:
    rate = demand.per_hour + demand.by_calendar / hours_per_year
    plan = spares_needed(rate, hours_per_year, days * 24, fill_rate)
    on_shelf = max(owned, 0)
    counts = {on_shelf, *(level.spares for level in plan.nearby)}
    levels = [stock(count, plan.away) for count in sorted(counts)]
    return {
        "removals_per_year": plan.removals_per_year,
        "by_calendar_per_year": demand.by_calendar,
        "scrapped_per_year": plan.removals_per_year * demand.scrapped_share,
        "away": plan.away,
        "needed": plan.needed.spares,
        "short": max(plan.needed.spares - owned, 0),
        "fill_rate_on_hand": stock(on_shelf, plan.away).fill_rate,
        "levels": [{"spares": one.spares, "fill_rate": one.fill_rate, "backorders": one.backorders} for one in levels],
    }


def is_loose(placements: list[Placement], until: int) -> bool:
    """Whether a device is then in no aircraft and in no other device."""
    place = [one for one in placements if one.start < until][-1]
    return place.aircraft is None and place.parent is None


def levels_table(answer: Answer) -> Table:
    """What each size of stock achieves."""
    plan = answer["plan"] or {"levels": [], "needed": None}
    columns = [
        Column("spares", _("Spares owned"), "count"),
        Column("fill_rate", _("Removals met from the shelf"), "percent"),
        Column("backorders", _("Empty positions, on average"), "rate"),
    ]
    marks = [
        (plan["needed"], pgettext("spares", "needed")),
        (None if answer["code"] else max(answer["on_hand"]["owned"], 0), pgettext("spares", "on hand")),
    ]
    table = table_of(_("What each stock achieves"), columns, plan["levels"])
    tags = [", ".join(word for count, word in marks if count == level["spares"]) for level in plan["levels"]]
    rows = [[*row, Cell(tag, tone="plain" if tag else "")] for row, tag in zip(table.rows, tags, strict=True)]
    return Table(table.title, [*table.columns, Column("mark", " ")], rows)


def summary_table(answer: Answer) -> Table:
    """The stock needed beside the stock on hand."""
    columns = [
        Column("fill_rate", _("Fill rate wanted"), "level"),
        Column("plan.needed", _("Spares needed"), "count"),
        Column("on_hand.spares", _("Spares on hand"), "count"),
        Column("on_hand.empty_positions", _("Empty positions"), "count"),
        Column("plan.fill_rate_on_hand", _("Fill rate with those on hand"), "percent"),
        Column("plan.removals_per_year", _("Removals a year"), "hours"),
        Column("plan.scrapped_per_year", _("Scrapped a year"), "hours"),
        Column("turnaround_days", _("Turnaround, days"), "hours"),
        Column("hours_per_year", _("Operating hours a year, all devices"), "count"),
    ]
    return table_of(_("Spares needed"), columns, [answer])


def charts(answer: Answer) -> list[Chart]:
    """The fill rate against the size of stock."""
    if not (plan := answer["plan"]):
        return []
    levels = [level for level in plan["levels"] if abs(level["spares"] - plan["needed"]) <= 5]
    series = [
        Series(_("Removals met from the shelf"), [level["fill_rate"] for level in levels]),
        Series(_("Fill rate wanted"), [answer["fill_rate"]] * len(levels), shape="steps", dashed=True, colour=2),
    ]
    labels = [str(level["spares"]) for level in levels]
    return [Chart(series[0].name, labels, series, style="percent", x_title=_("Spares owned"))]


def assumption() -> str:
    """What the plan takes for granted, in words."""
    return _(
        "Every removal for repair or service takes a spare until that device is back. Removals are taken to "
        "come at random, so services that fall due together need more. A scrapped device is taken to be bought "
        "again within one turnaround."
    )


def tables(answer: Answer) -> list[Table]:
    """The report as tables."""
    notes = about(answer, answer["reasons"].get("plan"), *answer["warnings"], assumption())
    return [summary_table(answer), levels_table(answer), notes]
