"""The periodic reliability report: for each device type, its years, what failed, and its alerts."""

import math
from collections.abc import Sequence
from dataclasses import replace

from analytics.failures import alerts, overview
from analytics.failures.caveats import caveats
from analytics.failures.lives import Lives
from analytics.failures.watching import BASELINE_QUARTERS, offenders_of, quarters_of
from analytics.forecasts.outlook import ALL_CODES_ONLY
from analytics.forecasts.results import ReliabilityPeriod, ReliabilityResult, TypeReliability
from analytics.forecasts.stamps import Progress, Source, silent
from analytics.methods.errors import Note, gettext_noop
from analytics.readiness.figures import NO_HOURS, NO_OPERATION
from analytics.reports.caveats import open_findings_by_type
from analytics.reports.forms import Asked
from records.accounts.models import User
from records.catalogue.models import DeviceType
from records.journal import times

NARROWED = gettext_noop(
    "Only failures coded %(code)s count, with their removals and repairs. "
    "Readiness and inherent availability are still for all codes."
)


def build(user: User, asked: Asked, progress: Progress = silent) -> ReliabilityResult:
    """The periodic report, with a section for each device type that has records."""
    source = Source.fixed(user, asked)
    kinds = [asked["device_type"]] if asked["device_type"] else sorted(DeviceType.objects.all(), key=str)
    # The period's first quarters are judged against those before it.
    first_year = asked["from"] and max(asked["from"] - BASELINE_QUARTERS // 4, times.FIRST_YEAR)
    by_type = source.lives({"from": first_year}).by_type()
    doubts = open_findings_by_type(user, asked, source.until)
    sections = []
    for done, kind in enumerate(kinds, 1):
        # Taken out, so that what is worked out for one type is let go before the next.
        if with_baseline := by_type.pop(kind.pk, None):
            lives = with_baseline.since(asked["from"]) if asked["from"] else with_baseline
            if lives.devices:
                sections.append(_section(source, kind, replace(lives, doubts=doubts.get(kind.pk, [])), with_baseline))
        progress(done / len(kinds))
    warnings = [Note(NARROWED, {"code": asked["code"]})] if asked["code"] else []
    if asked["device_type"] and sections:
        warnings += sections[0]["warnings"]
    return {
        **source.question(),
        "mission_hours": asked["mission_hours"],
        "confidence": asked["confidence"],
        **source.stamp("reliability"),
        "types": sections,
        "warnings": warnings,
    }


def _section(source: Source, kind: DeviceType, lives: Lives, with_baseline: Lives) -> TypeReliability:
    seen = overview.years_seen(lives)
    years = range(min(seen), max(seen) + 1)
    offenders = [row for row in offenders_of(lives) if row["flagged"]]
    quarters = [row for row in quarters_of(with_baseline) if int(row["quarter"][:4]) >= lives.scope.first_year]
    judged = [row for row in quarters if row["exceeded"] is not None]
    return {
        "device_type": kind.name,
        "clock": str(kind.clock),
        "devices": len(lives.devices),
        "years": [{"year": year, **_period(source, lives, [year])} for year in years],
        "total": _period(source, lives, years),
        "pareto": overview.paretos(lives),
        "quarters_judged": len(judged),
        "alerts": [row for row in judged if row["exceeded"]],
        "offenders": alerts.named(offenders, alerts.serials_of(source.user, offenders)),
        "warnings": caveats(lives, source.asked["confidence"]),
    }


def _period(source: Source, lives: Lives, years: Sequence[int]) -> ReliabilityPeriod:
    """The failure overview's figures, with readiness and task reliability."""
    figures, reasons = overview.failure_figures(lives, years, source.asked["confidence"])
    ready = overview.availability(lives, years)
    if ready is None:
        reasons["readiness"] = NO_HOURS
    rate, highest_rate = figures["failure_rate"]["value"], figures["failure_rate"]["high"]
    task = least_task = None
    if source.asked["code"] or rate is None or highest_rate is None:
        why = ALL_CODES_ONLY if source.asked["code"] else NO_OPERATION
        reasons |= dict.fromkeys(["task_reliability", "task_reliability_low", "operational_readiness"], why)
    else:
        task = math.exp(-rate * source.asked["mission_hours"])
        least_task = math.exp(-highest_rate * source.asked["mission_hours"])
    return {
        "readiness": ready,
        "task_reliability": task,
        "task_reliability_low": least_task,
        "operational_readiness": None if ready is None or task is None else ready * task,
        **figures,
        "reasons": reasons,
    }
