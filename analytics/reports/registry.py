"""Every report: those in the `REPORTS` list of each app's `reports` module, and readiness."""

from importlib import import_module

from django.apps import apps
from django.utils.module_loading import module_has_submodule

from analytics.readiness.report import READINESS
from analytics.reports.base import Report

REPORTS: dict[str, Report] = {READINESS.name: READINESS}
for _app in apps.get_app_configs():
    if _app.name.startswith("analytics.") and module_has_submodule(_app.module, "reports"):
        REPORTS |= {report.name: report for report in import_module(f"{_app.name}.reports").REPORTS}
