"""Task reliability and operational readiness at a failure rate that changes from year to year."""

import math

from django.utils.translation import gettext as _

from analytics.methods.errors import Note, Refusal, gettext_noop
from analytics.methods.rate_trend import fit_trend
from analytics.readiness.results import ReadinessRateTrend, ReadinessTrendYear, ReadinessYear
from analytics.reports.base import Answer
from analytics.reports.results import Estimate, Reasons
from analytics.reports.units import FAILURE_RATE, per_thousand
from records.common.files.tables import Column, Table
from records.common.web.charts import Chart, Series

RISING = gettext_noop("The failure rate rises by about %(percent).3g%% a year.")
FALLING = gettext_noop("The failure rate falls by about %(percent).3g%% a year.")
STEADY = Note(gettext_noop("The records show no clear change in the failure rate."))


def rate_trend(
    years: list[ReadinessYear], mission_hours: float, confidence: float
) -> tuple[ReadinessRateTrend | None, Reasons]:
    """The trend through the years that have operating hours, or the reason why there is none."""
    used = [period for period in years if period["operating_hours"]]
    try:
        trend = fit_trend(
            [period["year"] for period in used],
            [period["failures"] - period["failures_without_hours"] for period in used],
            [period["operating_hours"] or 0.0 for period in used],
        )
    except Refusal as refusal:
        return None, {"rate_trend": refusal.note}
    rows: list[ReadinessTrendYear] = []
    for period in used:
        rate, low, high = trend.rate(period["year"], confidence)
        lasting = [math.exp(-one * mission_hours) for one in (rate, high, low)]
        observed = period["readiness"]["observed"]
        rows.append(
            {
                "year": period["year"],
                "failure_rate": _estimate(rate, low, high),
                "task_reliability": _estimate(*lasting),
                "operational_readiness": None if observed is None else observed * lasting[0],
            }
        )
    change = Note(RISING if trend.slope > 0 else FALLING, {"percent": 100 * abs(math.expm1(trend.slope))})
    found: ReadinessRateTrend = {
        "yearly_factor": _estimate(*trend.yearly_factor(confidence)),
        "p_value": trend.p_value,
        "is_clear": trend.is_clear,
        "verdict": change if trend.is_clear else STEADY,
        "years": rows,
    }
    return found, {}


def _estimate(value: float, low: float, high: float) -> Estimate:
    return {"value": value, "low": low, "high": high}


def trend_chart(answer: Answer) -> Chart:
    """Each year's own failure rate beside the trend, for an answer that has one."""
    trend = answer["rate_trend"]
    own = {period["year"]: period["failure_rate"] for period in answer["years"]}
    years = [row["year"] for row in trend["years"]]

    def fitted(edge: str) -> list[float | None]:
        return [per_thousand(row["failure_rate"][edge]) for row in trend["years"]]

    series = [
        Series(_("Trend"), fitted("value"), low=fitted("low"), high=fitted("high")),
        Series(_("Each year alone"), [per_thousand(own[year]) for year in years], shape="points"),
    ]
    return Chart(FAILURE_RATE.label, [str(year) for year in years], series, style="rate", hint=trend["verdict"])


def trend_table(answer: Answer) -> Table:
    """The figures at the trend's rate, for an answer that has one."""
    columns = [
        Column("year", _("Year")),
        FAILURE_RATE,
        Column("task_reliability", _("Task reliability"), "percent"),
        Column("operational_readiness", _("Operational readiness"), "percent"),
    ]
    rows = []
    for row in answer["rate_trend"]["years"]:
        rate = per_thousand(row["failure_rate"]["value"])
        rows.append([str(row["year"]), rate, row["task_reliability"]["value"], row["operational_readiness"]])
    return Table(_("At the trend's failure rate"), columns, rows)
