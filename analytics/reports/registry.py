"""Every report: those in the `REPORTS` list of each subject's `reports` module."""

from importlib import import_module
from importlib.util import find_spec

from django.apps import apps

from analytics.reports.base import Report

# Readiness has no tables, and so is no app of its own.
SUBJECTS = ["analytics.readiness", *(app.name for app in apps.get_app_configs() if app.name.startswith("analytics."))]
REPORTS: dict[str, Report] = {
    report.name: report
    for subject in SUBJECTS
    if find_spec(f"{subject}.reports")
    for report in import_module(f"{subject}.reports").REPORTS
}
