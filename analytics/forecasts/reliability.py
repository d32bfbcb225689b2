"""The periodic reliability report: for each device type, its years, what failed, and its alerts."""

import math
from collections.abc import Sequence
from typing import Any

from analytics.failures import overview
from analytics.failures.lives import Lives
from analytics.failures.watching import BASELINE_QUARTERS, findings
from analytics.forecasts.outlook import ALL_CODES_ONLY
from analytics.forecasts.stamps import Progress, Source, silent
from analytics.methods.errors import Note, gettext_noop
from analytics.readiness.figures import NO_OPERATION
from analytics.reports.base import Answer
from records.accounts.models import User
from records.catalogue.models import Device, DeviceType
from records.journal import times

NARROWED = gettext_noop(
    "Only failures coded %(code)s count, with their removals and repairs. "
    "Readiness and inherent availability are still for all codes."
)


def build(user: User, asked: dict[str, Any], progress: Progress = silent) -> Answer:
    source = Source.fixed(user, asked)
    kinds = [asked["device_type"]] if asked["device_type"] else sorted(DeviceType.objects.all(), key=str)
    sections = []
    for done, kind in enumerate(kinds, 1):
        lives = source.lives({"device_type": kind})
        if lives.devices:
            sections.append(_section(source, kind, lives))
        progress(done / len(kinds))
    warnings = [Note(NARROWED, {"code": asked["code"]})] if asked["code"] else []
    return source.heading("reliability") | {"types": sections, "warnings": warnings}


def _section(source: Source, kind: DeviceType, lives: Lives) -> dict[str, Any]:
    seen = {*lives.activity_hours, *(one.year for one in lives.failures), *(one.year for one in lives.removals)}
    years = range(min(seen), max(seen) + 1)
    found = findings(lives)
    if first := source.asked["from"]:
        # The period's first quarters are judged against those before it.
        earlier = source.lives({"device_type": kind, "from": max(first - BASELINE_QUARTERS // 4, times.FIRST_YEAR)})
        found["quarters"] = [row for row in findings(earlier)["quarters"] if int(row["quarter"][:4]) >= first]
    offenders = [row for row in found["offenders"] if row["flagged"]]
    named = Device.objects.for_user(source.user).filter(id__in=[row["device"] for row in offenders])
    serials = dict(named.values_list("id", "serial"))
    judged = [row for row in found["quarters"] if row["exceeded"] is not None]
    return {
        "device_type": kind.name,
        "clock": str(kind.clock),
        "devices": len(lives.devices),
        "years": [{"year": year, **_period(source, lives, [year])} for year in years],
        "total": _period(source, lives, years),
        "pareto": {
            "codes": overview.pareto(one.code for one in lives.failures),
            "modules": overview.pareto(one.module for one in lives.failures),
            "methods": overview.pareto(one.code for one in lives.repairs),
        },
        "quarters_judged": len(judged),
        "alerts": [row for row in judged if row["exceeded"]],
        "offenders": [{"serial": serials[row["device"]], **row} for row in offenders if row["device"] in serials],
    }


def _period(source: Source, lives: Lives, years: Sequence[int]) -> dict[str, Any]:
    """The failure overview's figures, whose operational availability is the readiness report's readiness."""
    figures = overview.period(lives, years, source.asked["confidence"])
    reasons, ready = figures["reasons"], figures.pop("operational_availability")
    if "operational_availability" in reasons:
        reasons["readiness"] = reasons.pop("operational_availability")
    rate = figures["failure_rate"]["value"]
    task = None if rate is None else math.exp(-rate * source.asked["mission_hours"])
    if source.asked["code"] or task is None:
        task, why = None, ALL_CODES_ONLY if source.asked["code"] else NO_OPERATION
        reasons |= dict.fromkeys(["task_reliability", "operational_readiness"], why)
    return {"readiness": ready, "task_reliability": task, "operational_readiness": task and ready * task, **figures}
