"""Finds the reports in the `REPORTS` list of each subject's `reports` module."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from django.apps import apps

from analytics.reports.base import Report


def each_report() -> Iterator[Report]:
    """Every report. A subject is loaded only when its turn comes."""
    subjects = [app.name for app in apps.get_app_configs() if app.name.startswith("analytics.")]
    # Readiness has no tables, and so is no app of its own.
    for subject in "analytics.readiness", *subjects:
        if find_spec(f"{subject}.reports"):
            yield from import_module(f"{subject}.reports").REPORTS
