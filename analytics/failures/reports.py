from functools import partial

from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from analytics.failures import alerts, bulletins, charts, checks, fits, overview, trend, watching
from analytics.failures.forms import AlertsForm, BulletinForm, ChecksForm, FailureForm, LifeForm
from analytics.reports.base import Report

OVERVIEW = Report(
    name="failures",
    title=_("Failures"),
    summary=_("Failure rate, MTBF, down times, availability and what fails, by year."),
    form=FailureForm,
    build=overview.build,
    tables=overview.tables,
    brief=partial(overview.tables, full=False),
    charts=charts.of_overview,
)
LIFE = Report(
    name="failure-life",
    title=_("Times between failures"),
    summary=_("Times between failures: the Kaplan–Meier curve and four life models."),
    form=LifeForm,
    build=fits.build,
    tables=fits.tables,
    brief=fits.brief,
    charts=charts.of_life,
)
TREND = Report(
    name="failure-trend",
    title=_("Trend of failures"),
    summary=_("Whether failures come more or less often as devices age."),
    form=FailureForm,
    build=trend.build,
    tables=trend.tables,
    brief=trend.brief,
    charts=charts.of_trend,
)
CHECKS = Report(
    name="model-checks",
    title=pgettext_lazy("failures tab", "Model checks"),
    summary=_("Whether stays look exponential and transition probabilities have settled."),
    form=ChecksForm,
    build=checks.build,
    tables=checks.tables,
    charts=charts.of_checks,
)
ALERTS = Report(
    name="failure-alerts",
    title=_("Reliability alerts"),
    summary=_("Alert levels for removals, and the devices that fail too often."),
    form=AlertsForm,
    build=alerts.build,
    tables=alerts.tables,
    brief=alerts.brief,
    refresh=watching.refresh,
    charts=charts.of_alerts,
)
BULLETINS = Report(
    name="bulletin-effects",
    title=pgettext_lazy("failures tab", "Effect of bulletins"),
    summary=_("The failure rate before and after each bulletin."),
    form=BulletinForm,
    build=bulletins.build,
    tables=bulletins.tables,
    charts=charts.of_bulletins,
)
REPORTS = [OVERVIEW, LIFE, TREND, CHECKS, ALERTS, BULLETINS]
