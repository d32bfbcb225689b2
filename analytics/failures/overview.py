"""How often devices fail, for how long they are then down, and what fails."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean

import numpy as np
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, bounded, estimate, heading, table_of
from analytics.failures.caveats import caveats
from analytics.failures.handling import NO_FAULT
from analytics.failures.history import HANDS_ON
from analytics.failures.lives import Lives, read_lives
from analytics.failures.results import FailureFigures, FailurePeriod, FailuresResult, ParetoRow, Paretos
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.intervals import rate_interval
from analytics.methods.life import FEW_FAILURES, TOO_FEW
from analytics.methods.rates import ONLY_LOWER, mtbf
from analytics.readiness.figures import NO_HOURS, NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from analytics.reports.forms import Asked
from analytics.reports.results import Estimate, Reasons
from records.accounts.models import User
from records.catalogue.names import folded
from records.common.files.tables import Column, Table
from records.journal import times
from records.journal.wording import code_label
from records.timelines.activities import COUNT, FIT

NO_REMOVALS = Note(gettext_noop("There was no unscheduled removal."))
NONE_MENDED = Note(gettext_noop("No failure has been mended."))
NO_REPAIR_TIME = Note(gettext_noop("No time in diagnosis or repair was recorded for this choice."))


def build(user: User, asked: Asked) -> FailuresResult:
    """The failures report."""
    lives = read_lives(user, asked)
    seen = years_seen(lives)
    this_year = times.local(lives.until - 1).year
    years = range(asked["from"] or min(seen), min(asked["to"] or max(seen), this_year) + 1) if seen else range(0)
    count = len(lives.rated_failures)
    few = [Note(TOO_FEW, {"failures": count})] if 0 < count < FEW_FAILURES else []
    return {
        **heading(asked, lives),
        "years": [{"year": year, **period(lives, [year], asked["confidence"])} for year in years],
        "total": period(lives, years, asked["confidence"]),
        "pareto": paretos(lives),
        "warnings": [*few, *caveats(lives, asked["confidence"])],
    }


def years_seen(lives: Lives) -> set[int]:
    """The years with any hours, failure or removal."""
    failed = {one.year for one in lives.failures}
    removed = {one.year for one in lives.removals}
    return {*lives.activity_hours, *failed, *removed}


def period(lives: Lives, years: Sequence[int], confidence: float) -> FailurePeriod:
    """The figures of some years taken together."""
    figures, reasons = failure_figures(lives, years, confidence)
    available = availability(lives, years)
    if available is None:
        reasons["operational_availability"] = NO_HOURS
    return {**figures, "operational_availability": available, "reasons": reasons}


def availability(lives: Lives, years: Sequence[int]) -> float | None:
    """The share of time fit for use, which the readiness report calls readiness."""
    spent = _hours_by_activity(lives, years)
    return float(spent[list(FIT)].sum() / spent.sum()) if spent.any() else None


def _hours_by_activity(lives: Lives, years: Sequence[int]) -> np.ndarray:
    yearly = [lives.activity_hours[year] for year in years if year in lives.activity_hours]
    return sum(yearly, np.zeros(COUNT))


def failure_figures(lives: Lives, years: Sequence[int], confidence: float) -> tuple[FailureFigures, Reasons]:
    """The rates and down times of some years, and the reason for each that is missing."""
    hours = sum((lives.hours_by_year.get(year, 0.0) for year in years), 0.0)
    spent = _hours_by_activity(lives, years)
    up, hands_on = float(spent[list(FIT)].sum()), float(spent[HANDS_ON].sum())
    failures = [one for one in lives.failures if one.year in years]
    mended = [one for one in failures if one.mended]
    rated = [one for one in failures if one.has_hours]
    confirmed = sum(not one.no_fault for one in rated)
    removals = [one for one in lives.removals if one.unscheduled and one.year in years]
    rated_removals = sum(one.has_hours for one in removals)
    no_fault = sum(folded(one.code) == NO_FAULT and one.year in years for one in lives.repairs)
    worked = any(one.repair_hours for one in mended)

    figures: FailureFigures = {
        "operating_hours": hours,
        "failures": len(failures),
        "failures_without_hours": len(failures) - len(rated),
        "not_mended": len(failures) - len(mended),
        "unscheduled_removals": len(removals),
        "no_fault_repairs": no_fault,
        "failure_rate": rate(len(rated), hours, confidence),
        "mtbf": _hours_between(len(rated), hours, confidence),
        "mtbf_confirmed": _hours_between(confirmed, hours, confidence),
        "mtbur": _hours_between(rated_removals, hours, confidence),
        "no_fault_rate": fmean(one.no_fault for one in removals) if removals else None,
        "mean_down_hours": fmean(one.down_hours for one in mended) if mended else None,
        "mean_waiting_hours": fmean(one.waiting_hours for one in mended) if mended else None,
        "mean_repair_hours": fmean(one.repair_hours for one in mended) if worked else None,
        "inherent_availability": up / (up + hands_on) if hands_on else None,
    }
    reasons: Reasons = {}
    if not hours:
        reasons |= dict.fromkeys(["failure_rate", "mtbf", "mtbf_confirmed", "mtbur"], NO_OPERATION)
    if hours and not rated:
        reasons["mtbf"] = ONLY_LOWER
    if hours and not confirmed:
        reasons["mtbf_confirmed"] = ONLY_LOWER
    if not rated_removals:
        reasons.setdefault("mtbur", NO_REMOVALS)
    if not removals:
        reasons["no_fault_rate"] = NO_REMOVALS
    if not mended:
        reasons |= dict.fromkeys(["mean_down_hours", "mean_waiting_hours", "mean_repair_hours"], NONE_MENDED)
    elif not worked:
        reasons["mean_repair_hours"] = NO_REPAIR_TIME
    if not hands_on:
        reasons["inherent_availability"] = NO_REPAIR_TIME if spent.any() else NO_HOURS
    return figures, reasons


def rate(failures: int, hours: float, confidence: float) -> Estimate:
    """Failures per hour with exact bounds. Unknown if there are no hours."""
    if not hours:
        return estimate()
    bounds = rate_interval(failures, hours, confidence)
    return estimate(failures / hours, bounds.low, bounds.high)


def _hours_between(count: int, hours: float, confidence: float) -> Estimate:
    if not hours:
        return estimate()
    found = mtbf(hours, count, confidence)
    return estimate(found.mtbf, found.low, found.high)


def paretos(lives: Lives) -> Paretos:
    """What fails, in which module, and how it is repaired."""
    return {
        "codes": pareto(one.code for one in lives.failures),
        "modules": pareto(one.module for one in lives.failures),
        "methods": pareto(one.code for one in lives.repairs),
    }


def pareto(names: Iterable[str]) -> list[ParetoRow]:
    """Count the names, whatever their letter case. The commonest come first, and the empty name last."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for name in names:
        spellings[folded(name)][name] += 1
    counts = {_commonest(seen): seen.total() for seen in spellings.values()}
    total, so_far = sum(counts.values()), 0
    rows: list[ParetoRow] = []
    for name in sorted(counts, key=lambda name: (not name, -counts[name], name)):
        count = counts[name]
        so_far += count
        rows.append({"name": name or None, "count": count, "share": count / total, "cumulative": so_far / total})
    return rows


def _commonest(spellings: Counter[str]) -> str:
    return min(spellings, key=lambda name: (-spellings[name], name))


def pareto_titles() -> dict[str, str]:
    """The title of each ranking, by its key."""
    return {"codes": _("Failure codes"), "modules": _("Modules at fault"), "methods": _("Repair methods")}


def pareto_label(key: str, name: str | None) -> str:
    """A row's name as people read it."""
    return code_label({"codes": "failure", "methods": "repair"}.get(key, ""), name) if name else _("not stated")


def pareto_table(
    answer: Answer, key: str, link: Linker | None = None, most: int | None = None, *, worded: bool = False
) -> Table:
    """Pages and print have fixed codes `worded`. Data files keep the codes."""
    columns = [
        Column("label", pareto_titles()[key]),
        Column("count", _("Cases"), "count"),
        Column("share", _("Share of cases"), "percent"),
        Column("cumulative", _("Running share"), "percent"),
    ]
    rows = [{**row, "label": pareto_label(key if worded else "", row["name"])} for row in answer["pareto"][key][:most]]
    return table_of(pareto_titles()[key], columns, rows, link)


def years_table(answer: Answer, link: Linker | None = None, *, full: bool = False) -> Table:
    """A row for each year and the total. `full` adds bounds and reasons."""
    wanted = slice(None) if full else slice(1)
    columns = [
        Column("period", _("Year")),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        *(bounded("failure_rate", _("Failures per hour"), "rate") if full else []),
        *bounded("mtbf", "MTBF", "hours")[wanted],
        *(bounded("mtbf_confirmed", _("Confirmed MTBF"), "hours") if full else []),
        Column("unscheduled_removals", _("Unscheduled removals"), "count"),
        *bounded("mtbur", "MTBUR", "hours")[wanted],
        Column("no_fault_rate", _("No-fault rate"), "percent"),
        Column("mean_waiting_hours", _("Mean wait, hours"), "hours"),
        Column("mean_repair_hours", _("Mean repair, hours"), "hours"),
        Column("inherent_availability", _("Inherent availability"), "percent"),
        Column("operational_availability", _("Readiness"), "percent"),
    ]
    rows = [{**row, "period": str(row["year"])} for row in answer["years"]]
    rows.append({**answer["total"], "period": _("Total")})
    if full:
        columns.append(Column("why", _("Reason")))
        rows = [{**row, "why": " ".join(dict.fromkeys(row["reasons"].values()))} for row in rows]
    return table_of(_("Year by year"), columns, rows, link)


def tables(answer: Answer, *, full: bool = True) -> list[Table]:
    """The report as tables. Without `full`, they are for people to read."""
    rankings = [pareto_table(answer, key, worded=not full) for key in answer["pareto"]]
    notes = about(answer, *answer["warnings"], *answer["total"]["reasons"].values())
    return [years_table(answer, full=full), *rankings, notes]
