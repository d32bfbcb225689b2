"""The spares that a fill rate needs, beside those on hand."""

from statistics import fmean

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from analytics.failures.answers import table_of
from analytics.failures.lives import Lives
from analytics.forecasts.results import SparesPlan, SparesResult
from analytics.forecasts.stamps import Source
from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.life import FEW_FAILURES
from analytics.methods.spares import HOURS_PER_YEAR, spares_needed, stock
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.common.files.tables import Cell, Column, Table
from records.common.web.charts import Chart, Series
from records.journal import times
from records.journal.placements import Placement
from records.journal.times import HOUR
from records.timelines.activities import FIT

NO_REMOVALS = Note(gettext_noop("No device was removed for repair or service, so the demand for spares is not known."))
NONE_BACK = Note(gettext_noop("No removed device is fit again yet. Type a turnaround instead."))
IDLE = Note(gettext_noop("No hours were run in the last year of this period. Type the hours a year instead."))
FEW_REMOVALS = gettext_noop("Few removals were seen (%(removals)s), so treat the result as a rough guide.")
NONE_FOR_CODE = Note(gettext_noop("No device was removed for a failure with this code."))
SHARED_STOCK = Note(gettext_noop("Spares on hand serve all removals, so they are not compared with one code's need."))
NARROWED = gettext_noop(
    "Only removals for failures coded %(code)s count: this is the stock that they alone would need."
)


def build(user: User, asked: Asked) -> SparesResult:
    """The spares report. Without a demand, a turnaround and yearly hours, it has no plan."""
    source = Source.fixed(user, asked)
    lives = source.lives()
    # A device that was moved without being unfit left no gap for a spare to fill.
    removals = [one for one in lives.removals if one.turnaround_hours != 0]
    back = [one.turnaround_hours / 24 for one in removals if one.turnaround_hours]
    rate = len(removals) / lives.operating_hours if removals and lives.operating_hours else None
    days = asked["turnaround_days"] or (fmean(back) if back else None)
    yearly = asked["hours_per_year"] or _last_years_hours(lives) or None
    loose = [life for life in source.held_now(lives).devices if _is_loose(life.placements, source.until)]
    fit = sum(life.present in FIT for life in loose)
    code = asked["code"]
    no_removals = NONE_FOR_CODE if code else NO_REMOVALS
    warnings = [Note(NARROWED, {"code": code})] if code else []
    if 0 < len(removals) < FEW_FAILURES:
        warnings.append(Note(FEW_REMOVALS, {"removals": len(removals)}))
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
        "operating_hours": lives.operating_hours,
        "removal_rate": rate,
        "on_hand": {"spares": len(loose), "fit": fit, "down": len(loose) - fit},
        "plan": None,
        "warnings": warnings,
        "reasons": reasons,
    }
    if not (rate and days and yearly):
        first_reason = next(iter(reasons.values()))
        return {**result, "reasons": {"plan": first_reason, **reasons}}
    try:
        plan = _plan(rate, yearly, days, asked["fill_rate"], on_hand=len(loose))
    except Refusal as refusal:
        return {**result, "reasons": {"plan": refusal.note}}
    if code:
        plan["short"] = plan["fill_rate_on_hand"] = None
        reasons = dict.fromkeys(["plan.short", "plan.fill_rate_on_hand"], SHARED_STOCK)
    return {**result, "plan": plan, "reasons": reasons}


def _plan(rate: float, hours_per_year: float, days: float, fill_rate: float, on_hand: int) -> SparesPlan:
    plan = spares_needed(rate, hours_per_year, days * 24, fill_rate)
    counts = {on_hand, *(level.spares for level in plan.nearby)}
    levels = [stock(count, plan.away) for count in sorted(counts)]
    return {
        "removals_per_year": plan.removals_per_year,
        "away": plan.away,
        "needed": plan.needed.spares,
        "short": max(plan.needed.spares - on_hand, 0),
        "fill_rate_on_hand": stock(on_hand, plan.away).fill_rate,
        "levels": [{"spares": one.spares, "fill_rate": one.fill_rate, "backorders": one.backorders} for one in levels],
    }


def _is_loose(placements: list[Placement], until: int) -> bool:
    place = [one for one in placements if one.start < until][-1]
    return place.aircraft is None and place.parent is None


def _last_years_hours(lives: Lives) -> float:
    """In the last twelve months of the period, scaled up where the records are younger than that."""
    starts = [int(life.running[0, 0]) for life in lives.devices if len(life.running)]
    if not starts:
        return 0.0
    end = lives.until
    if lives.scope.last_year < times.local(end).year:
        end = times.year_start(lives.scope.last_year + 1)
    start = max(end - HOURS_PER_YEAR * HOUR, min(starts))
    readings = [life.hours_before([start, end]) for life in lives.devices]
    run = sum(float(after - before) for before, after in readings)
    return run * HOURS_PER_YEAR * HOUR / (end - start)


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
        (None if answer["code"] else answer["on_hand"]["spares"], pgettext("spares", "on hand")),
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
        Column("plan.fill_rate_on_hand", _("Fill rate with those on hand"), "percent"),
        Column("plan.removals_per_year", _("Removals a year"), "hours"),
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
        "Every removal for repair or service takes a spare until that device is fit again. Removals are taken to "
        "come at random, so services that fall due together need more. Nothing is scrapped."
    )


def tables(answer: Answer) -> list[Table]:
    """The report as tables."""
    notes = about(answer, answer["reasons"].get("plan"), *answer["warnings"], assumption())
    return [summary_table(answer), levels_table(answer), notes]
