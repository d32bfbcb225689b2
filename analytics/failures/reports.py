from functools import partial

from django.utils.translation import gettext_lazy as _

from analytics.failures import alerts, bulletins, checks, fits, overview, trend, watching
from analytics.failures.forms import AlertsForm, BulletinForm, ChecksForm, FailureForm
from analytics.reports.base import Report

OVERVIEW = Report(
    name="failures",
    summary=_("Failure rate, MTBF, down times, availability and what fails, by year."),
    form=FailureForm,
    build=overview.build,
    tables=overview.tables,
    brief=partial(overview.tables, full=False),
)
LIFE = Report(
    name="failure-life",
    summary=_("Times between failures: the Kaplan–Meier curve and four life models."),
    form=FailureForm,
    build=fits.build,
    tables=fits.tables,
    brief=fits.brief,
)
TREND = Report(
    name="failure-trend",
    summary=_("Whether failures come more or less often as devices age."),
    form=FailureForm,
    build=trend.build,
    tables=trend.tables,
    brief=trend.brief,
)
CHECKS = Report(
    name="model-checks",
    summary=_("Whether stays look exponential and transition probabilities have settled."),
    form=ChecksForm,
    build=checks.build,
    tables=checks.tables,
)
ALERTS = Report(
    name="failure-alerts",
    summary=_("Alert levels for removals, and the devices that fail too often."),
    form=AlertsForm,
    build=alerts.build,
    tables=alerts.tables,
    brief=alerts.brief,
    refresh=watching.refresh,
)
BULLETINS = Report(
    name="bulletin-effects",
    summary=_("The failure rate before and after each bulletin."),
    form=BulletinForm,
    build=bulletins.build,
    tables=bulletins.tables,
)
REPORTS = [OVERVIEW, LIFE, TREND, CHECKS, ALERTS, BULLETINS]
