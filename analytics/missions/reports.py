from django.utils.translation import gettext_lazy as _

from analytics.missions import capability, tables, targets
from analytics.missions.charts import yearly_charts
from analytics.missions.forms import CapabilityForm, TargetsForm
from analytics.missions.outlook import presentation, report
from analytics.missions.outlook.form import OutlookForm
from analytics.missions.refresh import refresh
from analytics.reports.base import Report

CAPABILITY = Report(
    name="missions",
    title=_("Missions"),
    summary=_("Full and partial capability and the readiness for each mission, from the records."),
    form=CapabilityForm,
    build=capability.build,
    tables=tables.full,
    brief=tables.brief,
    refresh=refresh,
    charts=yearly_charts,
)
TARGETS = Report(
    name="mission-targets",
    title=_("What must improve"),
    summary=_("The reliability that target readiness needs, and what falls short today."),
    form=TargetsForm,
    build=targets.build,
    tables=tables.of_targets,
    refresh=refresh,
)
OUTLOOK = Report(
    name="mission-forecast",
    title=_("Forecast of the system"),
    summary=_("The system's capability, missions and failures in the years ahead."),
    form=OutlookForm,
    build=report.build,
    tables=presentation.tables,
    brief=presentation.brief,
    refresh=refresh,
    charts=presentation.charts,
)
REPORTS = [CAPABILITY, TARGETS, OUTLOOK]
