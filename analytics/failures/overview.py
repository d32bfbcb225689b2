"""How often devices fail, for how long they are then down, and what fails."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from analytics.failures.answers import Linker, bounded, heading, table_of
from analytics.failures.history import HANDS_ON, NO_FAULT
from analytics.failures.lives import Lives, read_lives
from analytics.methods.errors import Note, gettext_noop
from analytics.methods.intervals import rate_interval
from analytics.methods.life import FEW_FAILURES, TOO_FEW
from analytics.methods.rates import ONLY_LOWER, mtbf
from analytics.readiness.figures import NO_HOURS, NO_OPERATION
from analytics.reports.about import about
from analytics.reports.base import Answer
from records.accounts.models import User
from records.catalogue.names import folded
from records.common.files.tables import Column, Table
from records.journal import times
from records.journal.wording import code_label
from records.timelines.activities import COUNT, FIT

NO_REMOVALS = Note(gettext_noop("There was no unscheduled removal."))
NONE_MENDED = Note(gettext_noop("No failure has been mended."))
NO_REPAIR_TIME = Note(gettext_noop("No time in diagnosis or repair was recorded for this choice."))


def build(user: User, asked: dict[str, Any]) -> Answer:
    lives = read_lives(user, asked)
    seen = {*lives.activity_hours, *(one.year for one in lives.failures), *(one.year for one in lives.removals)}
    this_year = times.local(lives.until - 1).year
    years = range(asked["from"] or min(seen), min(asked["to"] or max(seen), this_year) + 1) if seen else range(0)
    count = len(lives.failures)
    return {
        **heading(asked, lives),
        "years": [{"year": year, **period(lives, [year], asked["confidence"])} for year in years],
        "total": period(lives, years, asked["confidence"]),
        "pareto": {
            "codes": pareto(one.code for one in lives.failures),
            "modules": pareto(one.module for one in lives.failures),
            "methods": pareto(one.code for one in lives.repairs),
        },
        "warnings": [Note(TOO_FEW, {"failures": count})] if 0 < count < FEW_FAILURES else [],
    }


def period(lives: Lives, years: Sequence[int], confidence: float) -> dict[str, Any]:
    hours = sum((lives.hours_by_year.get(year, 0.0) for year in years), 0.0)
    spent = sum((lives.activity_hours[year] for year in years if year in lives.activity_hours), np.zeros(COUNT))
    up, hands_on = float(spent[list(FIT)].sum()), float(spent[HANDS_ON].sum())
    failures = [one for one in lives.failures if one.year in years]
    mended = [one for one in failures if one.mended]
    removals = sum(one.unscheduled and one.year in years for one in lives.removals)
    no_fault = sum(folded(one.code) == NO_FAULT and one.year in years for one in lives.repairs)
    worked = any(one.repair_hours for one in mended)

    figures = {
        "operating_hours": hours,
        "failures": len(failures),
        "not_mended": len(failures) - len(mended),
        "unscheduled_removals": removals,
        "no_fault_repairs": no_fault,
        "failure_rate": rate(len(failures), hours, confidence),
        "mtbf": _hours_between(len(failures), hours, confidence),
        "mtbur": _hours_between(removals, hours, confidence),
        "no_fault_rate": no_fault / removals if removals else None,
        "mean_down_hours": fmean(one.down_hours for one in mended) if mended else None,
        "mean_waiting_hours": fmean(one.waiting_hours for one in mended) if mended else None,
        "mean_repair_hours": fmean(one.repair_hours for one in mended) if worked else None,
        "inherent_availability": up / (up + hands_on) if hands_on else None,
        "operational_availability": up / spent.sum() if spent.any() else None,
    }
    why = {
        "failure_rate": NO_OPERATION,
        "mtbf": ONLY_LOWER if hours else NO_OPERATION,
        "mtbur": NO_REMOVALS if hours else NO_OPERATION,
        "no_fault_rate": NO_REMOVALS,
        "mean_down_hours": NONE_MENDED,
        "mean_waiting_hours": NONE_MENDED,
        "mean_repair_hours": NO_REPAIR_TIME if mended else NONE_MENDED,
        "inherent_availability": NO_REPAIR_TIME if spent.any() else NO_HOURS,
        "operational_availability": NO_HOURS,
    }
    values = {name: figure["value"] if isinstance(figure, dict) else figure for name, figure in figures.items()}
    return figures | {"reasons": {name: reason for name, reason in why.items() if values[name] is None}}


def rate(failures: int, hours: float, confidence: float) -> dict[str, float | None]:
    if not hours:
        return dict.fromkeys(["value", "low", "high"])
    bounds = rate_interval(failures, hours, confidence)
    return {"value": failures / hours, "low": bounds.low, "high": bounds.high}


def _hours_between(count: int, hours: float, confidence: float) -> dict[str, float | None]:
    if not hours:
        return dict.fromkeys(["value", "low", "high"])
    found = mtbf(hours, count, confidence)
    return {"value": found.mtbf, "low": found.low, "high": found.high}


def pareto(names: Iterable[str]) -> list[dict[str, Any]]:
    """The commonest first, whatever the letter case, and those with no name last."""
    spellings: dict[str, Counter[str]] = defaultdict(Counter)
    for name in names:
        spellings[folded(name)][name] += 1
    counts = [(min(seen, key=lambda name: (-seen[name], name)), seen.total()) for seen in spellings.values()]
    total, so_far, rows = sum(count for _name, count in counts), 0, []
    for name, count in sorted(counts, key=lambda entry: (not entry[0], -entry[1], entry[0])):
        so_far += count
        rows.append({"name": name or None, "count": count, "share": count / total, "cumulative": so_far / total})
    return rows


def pareto_titles() -> dict[str, str]:
    return {"codes": _("Failure codes"), "modules": _("Modules at fault"), "methods": _("Repair methods")}


def pareto_label(key: str, name: str | None) -> str:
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
    shown = slice(None if full else 1)
    columns = [
        Column("period", _("Year")),
        Column("operating_hours", _("Operating hours"), "hours"),
        Column("failures", _("Failures"), "count"),
        *(bounded("failure_rate", _("Failures per hour"), "rate") if full else []),
        *bounded("mtbf", "MTBF", "hours")[shown],
        Column("unscheduled_removals", _("Unscheduled removals"), "count"),
        *bounded("mtbur", "MTBUR", "hours")[shown],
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
    paretos = [pareto_table(answer, key, worded=not full) for key in answer["pareto"]]
    notes = about(answer, *answer["warnings"], *answer["total"]["reasons"].values())
    return [years_table(answer, full=full), *paretos, notes]
