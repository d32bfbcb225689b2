"""One page for each failure report, in tabs that share their filters."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext, pgettext_lazy

from analytics.calculators import plain
from analytics.failures import alerts, bulletins, charts, checks, fits, overview, reports
from analytics.failures.answers import Row
from analytics.failures.kept import kept_answer
from analytics.failures.links import Links
from analytics.failures.wording import b10_label, mean_label
from analytics.reports.base import Answer
from analytics.reports.forms import ReportForm, first_type
from analytics.reports.pages import Context, Tab, counted, filters, tabs
from records.catalogue.models import Device
from records.common.files.tables import Table
from records.common.web.access import actor
from records.common.web.charts import Chart
from records.journal.models import Event

MAIN_FILTERS = ("device_type", "unit", "aircraft_type", "from", "to", "code")
LIFE_RULES = ("measure", "renewed_by", "earlier_failures")


def page(request: HttpRequest, tab: Tab) -> HttpResponse:
    """The page of one of the failure reports."""
    user, asked = actor(request), request.GET.dict()
    asked["device_type"] = asked.get("device_type", "").strip() or first_type(user)
    form = tab.report.form(asked, user=user)
    context = {"tab": tab, **tabs(request, [(one.label, one.route) for one in TABS], Links(asked).asked)}
    if asked["device_type"]:
        context |= filters(form, MAIN_FILTERS)
    if asked["device_type"] and form.is_valid():
        answer, links = kept_answer(tab.report, form), Links(form.data)
        context |= {
            **counted(answer),
            "download": links.to(f"api-{tab.report.name}", **form.data),
            "failures_url": links.records(),
            **(tab.show(answer, links, form) if answer["devices"] else {}),
        }
    return render(request, f"failures/{tab.template}.html", context)


def _overview(answer: Answer, links: Links, _form: ReportForm) -> Context:
    def pareto(key: str) -> tuple[Chart, Table]:
        def link(row: Row, column: str) -> str:
            return links.pareto(key, row) if column == "count" else ""

        table = overview.pareto_table(answer, key, link, charts.MOST_BARS, worded=True)
        return charts.pareto(answer, key, links), table

    total, cases = answer["total"], answer["pareto"]
    named = [key for key, rows in cases.items() if any(row["name"] for row in rows)]
    return {
        "total": total,
        "links": {key: links.period(total, key) for key in total},
        "charts": charts.of_overview(answer, links),
        # Where every code is a module's name, one chart says both.
        "paretos": [pareto(key) for key in named if key != "codes" or cases["codes"] != cases["modules"]],
        "years_table": overview.years_table(answer, links.period),
    }


def _life(answer: Answer, links: Links, form: ReportForm) -> Context:
    rules = {name: value for name, value in form.query().items() if name in LIFE_RULES}
    links.asked |= rules
    lives_url = links.records("lives")
    if not answer["fits"]:
        return {"lives_url": lives_url}

    def mode_link(row: Row, key: str) -> str:
        return links.to("failure-life", code=row["code"]) if key == "name" and row["code"] else ""

    return {
        "lives_url": lives_url,
        "best": answer["fits"][0],
        "plain": next((fit for fit in answer["fits"][1:] if fit["model"] == "exponential"), None),
        "best_name": fits.model_name(answer["best"]),
        "not_fitted": [(fits.model_name(model), why) for model, why in answer["not_fitted"].items()],
        "charts": charts.of_life(answer, links),
        "fits_table": fits.fits_table(answer, lambda _row, key: lives_url if key.endswith(".value") else ""),
        "weibull_table": fits.weibull_table(answer, mode_link),
        "mean_label": mean_label(answer["measure"]),
        "b10_label": b10_label(answer["measure"]),
        "parameters_table": fits.parameters_table(answer),
    }


def _trend(answer: Answer, links: Links, _form: ReportForm) -> Context:
    return {"charts": charts.of_trend(answer, links)}


def _checks(answer: Answer, links: Links, form: ReportForm) -> Context:
    model = form.data["model"]

    def link(row: Row, key: str) -> str:
        figure = f"hours.{answer['states'].index(row['state'])}"
        return links.hours(figure, model=model) if key in ("completed", "mean_hours") else ""

    return {
        "stays_table": checks.sojourns_table(answer, link),
        "charts": charts.of_checks(answer, links, model),
    }


def _alerts(answer: Answer, links: Links, form: ReportForm) -> Context:
    fleet = plain(alerts.stored(form.user), gettext)
    return {
        "found": answer["types"][0],
        "charts": charts.of_alerts(answer, links),
        "quarters_table": alerts.quarters_table(answer, links.quarter, last=6),
        "offenders_table": alerts.offenders_table(answer, links.offender),
        "fleet_table": fleet["types"] and alerts.levels_table(fleet, Links({}).quarter),
    }


def _bulletins(answer: Answer, links: Links, form: ReportForm) -> Context:
    if answer["bulletins"]:
        table = bulletins.bulletins_table(answer, links.bulletin)
        return {"bulletins_table": table, "charts": charts.of_bulletins(answer, links)}
    done = Event.objects.in_force().filter(kind="bulletin", device__in=Device.objects.for_user(form.user))
    others = set(done.values_list("device__type__name", flat=True).distinct()) - {answer["device_type"]}
    return {"others": [(name, Links({"device_type": name}).to("failure-bulletins")) for name in sorted(others)]}


TABS = [
    Tab("failures", "", pgettext_lazy("failures tab", "Overview"), reports.OVERVIEW, "overview", _overview),
    Tab("failure-life", "life/", pgettext_lazy("failures tab", "Life"), reports.LIFE, "life", _life),
    Tab("failure-trend", "trend/", pgettext_lazy("failures tab", "Trend"), reports.TREND, "trend", _trend),
    Tab("failure-checks", "checks/", pgettext_lazy("failures tab", "Model checks"), reports.CHECKS, "checks", _checks),
    Tab("failure-alerts", "alerts/", pgettext_lazy("failures tab", "Alerts"), reports.ALERTS, "alerts", _alerts),
    Tab(
        "failure-bulletins",
        "bulletins/",
        pgettext_lazy("failures tab", "Effect of bulletins"),
        reports.BULLETINS,
        "bulletins",
        _bulletins,
    ),
]
