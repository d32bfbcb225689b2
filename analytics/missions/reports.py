from django.utils.translation import gettext_lazy as _

from analytics.missions import capability, tables, targets
from analytics.missions.forms import CapabilityForm, TargetsForm
from analytics.missions.refresh import refresh
from analytics.reports.base import Report

CAPABILITY = Report(
    name="missions",
    summary=_("Full and partial capability and the readiness for each mission, from the records."),
    form=CapabilityForm,
    build=capability.build,
    tables=tables.full,
    brief=tables.brief,
    refresh=refresh,
)
TARGETS = Report(
    name="mission-targets",
    summary=_("The reliability that target readiness needs, and what falls short today."),
    form=TargetsForm,
    build=targets.build,
    tables=tables.target_tables,
    refresh=refresh,
)
REPORTS = [CAPABILITY, TARGETS]
