from django.utils.translation import gettext_lazy as _

from analytics.failures.links import Links
from analytics.forecasts import (
    outlook,
    outlook_presentation,
    reliability,
    reliability_presentation,
    risk,
    scenario_report,
    spares,
)
from analytics.forecasts.forms import ForecastForm, ReliabilityForm, RiskForm, SparesForm
from analytics.reports.base import Answer, Report
from records.common.web.charts import Chart


def _forecast_charts(answer: Answer) -> list[Chart]:
    return outlook_presentation.charts(answer, Links({})) if answer["years"] else []


FORECAST = Report(
    name="forecast",
    title=_("Forecast"),
    summary=_("Readiness, failures and depot load in the years ahead, with a back-test."),
    form=ForecastForm,
    build=outlook.build,
    tables=outlook_presentation.tables,
    brief=outlook_presentation.brief,
    charts=_forecast_charts,
    is_slow=True,
)
SCENARIO = Report(
    name="scenario",
    title=_("Forecast scenario"),
    summary=_("A saved scenario beside its baseline."),
    form=scenario_report.ScenarioForm,
    build=scenario_report.build,
    tables=scenario_report.tables,
    brief=scenario_report.brief,
    charts=scenario_report.charts,
)
RISK = Report(
    name="failure-risk",
    title=_("Chance of failing"),
    summary=_("Each device's chance of failing in its next hours of operation."),
    form=RiskForm,
    build=risk.build,
    tables=risk.tables,
)
SPARES = Report(
    name="spares-needed",
    title=_("Spares needed"),
    summary=_("The spares needed for a fill rate, beside those on hand."),
    form=SparesForm,
    build=spares.build,
    tables=spares.tables,
    charts=spares.charts,
)
RELIABILITY = Report(
    name="reliability",
    summary=_("The periodic reliability report, which can be reproduced from its stamp."),
    form=ReliabilityForm,
    build=reliability.build,
    tables=reliability_presentation.tables,
    brief=reliability_presentation.brief,
    pdf=reliability_presentation.document,
    is_slow=True,
)
REPORTS = [FORECAST, SCENARIO, RISK, SPARES, RELIABILITY]
